package dev.fermata.virtio;

import static dev.fermata.linux.Libc.MEMORY;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_SHORT_UNALIGNED;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;

/** A split virtqueue with indirect descriptors, from the device's side. */
final class Virtqueue {
  static final int MAX_SIZE = 32768;

  /** The most descriptors in one request. It also ends a chain that loops. */
  static final int MAX_CHAIN = 1024;

  /** The used ring counts a chain's bytes in 32 bits. */
  private static final long MAX_CHAIN_BYTES = (1L << 32) - 1;

  private static final int DESCRIPTOR_BYTES = 16;
  private static final int DESCRIPTOR_LENGTH = 8;
  private static final int DESCRIPTOR_FLAGS = 12;
  private static final int DESCRIPTOR_NEXT = 14;
  static final int F_NEXT = 1;
  static final int F_WRITE = 2;
  private static final int F_INDIRECT = 4;

  private static final int AVAILABLE_F_NO_INTERRUPT = 1;
  private static final int RING_INDEX = 2;
  private static final int RING_ENTRIES = 4;
  private static final int AVAILABLE_ENTRY_BYTES = 2;
  private static final int USED_ENTRY_BYTES = 8;

  /** One request's buffers. A malformed one holds those that could be made out. */
  static final class Chain {
    final Buffers readable = new Buffers();
    final Buffers writable = new Buffers();
    int head;
    boolean malformed;

    /** The chain's last byte if the device may write it, which is where a status goes. */
    long statusAddress;

    private final Buffers tableParts = new Buffers();
    private final MemorySegment tableCopy =
        Arena.ofAuto().allocate((long) MAX_CHAIN * DESCRIPTOR_BYTES);
  }

  private final GuestMemory memory;
  private boolean allowsIndirect;

  /** The specification begins with it disabled, but QEMU 7.1 never enables a disk's ring. */
  private boolean enabled = true;

  private int size;
  private long descriptors;
  private long available;
  private long used;
  private short nextAvailable;
  private short nextUsed;

  Virtqueue(GuestMemory memory) {
    this.memory = memory;
  }

  /**
   * Places the rings, given by their addresses in the front end. Returns whether they are valid.
   */
  boolean start(int entries, long descriptorsAt, long availableAt, long usedAt, int base) {
    descriptors = memory.fromUser(descriptorsAt, (long) entries * DESCRIPTOR_BYTES);
    available = memory.fromUser(availableAt, RING_ENTRIES + (long) entries * AVAILABLE_ENTRY_BYTES);
    used = memory.fromUser(usedAt, RING_ENTRIES + (long) entries * USED_ENTRY_BYTES);
    boolean valid =
        Integer.bitCount(entries) == 1
            && entries > 0
            && entries <= MAX_SIZE
            && descriptors != GuestMemory.INVALID
            && available != GuestMemory.INVALID
            && used != GuestMemory.INVALID;
    size = valid ? entries : 0;
    nextAvailable = (short) base;
    nextUsed = valid ? (short) unsignedShort(used + RING_INDEX) : 0;
    return valid;
  }

  void allowIndirect(boolean allowed) {
    allowsIndirect = allowed;
  }

  /** A disabled ring keeps its requests for later. */
  void enable(boolean on) {
    enabled = on;
  }

  boolean isEnabled() {
    return enabled;
  }

  boolean isStarted() {
    return size > 0;
  }

  boolean takesRequests() {
    return isStarted() && enabled;
  }

  /** Returns whether the driver wants an interrupt for what has been handed back. */
  boolean wantsInterrupt() {
    VarHandle.fullFence(); // The driver clears its flag, and then looks at the used ring again.
    return isStarted() && (unsignedShort(available) & AVAILABLE_F_NO_INTERRUPT) == 0;
  }

  /** Stops using the rings, and returns the index of the next request. */
  int stop() {
    size = 0;
    return Short.toUnsignedInt(nextAvailable);
  }

  boolean hasRequests() {
    if (!takesRequests()) {
      return false;
    }
    int waiting = (unsignedShort(available + RING_INDEX) - nextAvailable) & 0xffff;
    return waiting > 0 && waiting <= size; // With more than the ring holds, its index is corrupt.
  }

  /** Takes the next request, if there is one. */
  boolean poll(Chain chain) {
    if (!hasRequests()) {
      return false;
    }
    VarHandle.acquireFence();
    chain.head =
        unsignedShort(
            available
                + RING_ENTRIES
                + (long) (nextAvailable++ & (size - 1)) * AVAILABLE_ENTRY_BYTES);
    chain.readable.clear();
    chain.writable.clear();
    chain.malformed = false;
    chain.statusAddress = GuestMemory.INVALID;
    if (!follow(chain)
        || chain.readable.totalBytes() + chain.writable.totalBytes() > MAX_CHAIN_BYTES) {
      chain.malformed = true;
    }
    return true;
  }

  /** Gathers the chain's buffers, and returns false if its end cannot be reached. */
  private boolean follow(Chain chain) {
    long table = descriptors;
    long entries = size;
    boolean indirect = false;
    int index = chain.head;
    for (int visited = 0; visited < MAX_CHAIN && index < entries; visited++) {
      long descriptor = table + (long) index * DESCRIPTOR_BYTES;
      long length =
          Integer.toUnsignedLong(MEMORY.get(JAVA_INT_UNALIGNED, descriptor + DESCRIPTOR_LENGTH));
      long address = MEMORY.get(JAVA_LONG_UNALIGNED, descriptor);
      int flags = unsignedShort(descriptor + DESCRIPTOR_FLAGS);
      if ((flags & F_INDIRECT) != 0) {
        if (indirect || !allowsIndirect || length % DESCRIPTOR_BYTES != 0) {
          return false;
        }
        indirect = true;
        table = memory.fromPhysical(address, length);
        entries = length / DESCRIPTOR_BYTES;
        if (table == GuestMemory.INVALID) {
          table = chain.tableCopy.address();
          entries = copyTable(chain, address, length);
        }
        index = 0;
        continue;
      }
      boolean writable = (flags & F_WRITE) != 0;
      boolean usable =
          (writable || chain.writable.totalBytes() == 0)
              && memory.gather(address, length, writable ? chain.writable : chain.readable);
      chain.malformed |= !usable;
      if ((flags & F_NEXT) == 0) {
        chain.statusAddress = usable && writable ? chain.writable.lastByte() : GuestMemory.INVALID;
        return true;
      }
      index = unsignedShort(descriptor + DESCRIPTOR_NEXT);
    }
    return false;
  }

  /** Joins an indirect table that spans regions, and returns its entries: none if it is invalid. */
  private long copyTable(Chain chain, long address, long lengthBytes) {
    chain.tableParts.clear();
    if (lengthBytes > chain.tableCopy.byteSize()
        || !memory.gather(address, lengthBytes, chain.tableParts)) {
      return 0;
    }
    chain.tableParts.read(chain.tableCopy, lengthBytes);
    return lengthBytes / DESCRIPTOR_BYTES;
  }

  /** Hands a request back to the driver. */
  void complete(int head, int writtenBytes) {
    if (size == 0 || head >= size) {
      return;
    }
    long entry = used + RING_ENTRIES + (long) (nextUsed++ & (size - 1)) * USED_ENTRY_BYTES;
    MEMORY.set(JAVA_INT_UNALIGNED, entry, head);
    MEMORY.set(JAVA_INT_UNALIGNED, entry + Integer.BYTES, writtenBytes);
    VarHandle.releaseFence();
    MEMORY.set(JAVA_SHORT_UNALIGNED, used + RING_INDEX, nextUsed);
  }

  private static int unsignedShort(long address) {
    return Short.toUnsignedInt(MEMORY.get(JAVA_SHORT_UNALIGNED, address));
  }
}
