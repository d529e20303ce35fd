package dev.fermata.virtio;

import dev.fermata.linux.Libc;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/** The readable or the writable buffers of a descriptor chain, used as one stream of bytes. */
final class Buffers {
  private long[] addresses = new long[Virtqueue.MAX_CHAIN];
  private long[] lengths = new long[Virtqueue.MAX_CHAIN];
  private int count;
  private long totalBytes;
  private int current;
  private long usedOfCurrent;

  void clear() {
    count = 0;
    totalBytes = 0;
    current = 0;
    usedOfCurrent = 0;
  }

  /** Appends a range of this process's memory that has been checked to be the guest's. */
  void add(long address, long lengthBytes) {
    if (count == addresses.length) {
      addresses = Arrays.copyOf(addresses, 2 * count);
      lengths = Arrays.copyOf(lengths, 2 * count);
    }
    addresses[count] = address;
    lengths[count++] = lengthBytes;
    totalBytes += lengthBytes;
  }

  long totalBytes() {
    return totalBytes;
  }

  /** Returns the address of the stream's last byte. */
  long lastByte() {
    return count == 0 ? GuestMemory.INVALID : addresses[count - 1] + lengths[count - 1] - 1;
  }

  /** Copies the stream's next bytes to the start of the segment. */
  void read(MemorySegment into, long lengthBytes) {
    copy(into, lengthBytes, true);
  }

  void write(MemorySegment from, long lengthBytes) {
    copy(from, lengthBytes, false);
  }

  private void copy(MemorySegment other, long lengthBytes, boolean reading) {
    for (long done = 0; done < lengthBytes; ) {
      long step = Math.min(lengthBytes - done, lengths[current] - usedOfCurrent);
      long address = addresses[current] + usedOfCurrent;
      if (reading) {
        MemorySegment.copy(Libc.MEMORY, address, other, done, step);
      } else {
        MemorySegment.copy(other, done, Libc.MEMORY, address, step);
      }
      done += step;
      usedOfCurrent += step;
      if (usedOfCurrent == lengths[current]) {
        current++;
        usedOfCurrent = 0;
      }
    }
  }
}
