package dev.fermata.virtio;

import dev.fermata.linux.Descriptor;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The control side of vhost-user, for a block device with one queue.
 *
 * <p>It only keeps the queue's kick and call descriptors. In a run the clock library stands in for
 * them, because both must act at a known virtual time.
 */
public final class VhostUserBackend implements AutoCloseable {
  private static final int GET_FEATURES = 1;
  private static final int SET_FEATURES = 2;
  private static final int SET_OWNER = 3;
  private static final int RESET_OWNER = 4;
  private static final int SET_MEM_TABLE = 5;
  private static final int SET_VRING_NUM = 8;
  private static final int SET_VRING_ADDR = 9;
  private static final int SET_VRING_BASE = 10;
  private static final int GET_VRING_BASE = 11;
  private static final int SET_VRING_KICK = 12;
  private static final int SET_VRING_CALL = 13;
  private static final int SET_VRING_ERR = 14;
  private static final int GET_PROTOCOL_FEATURES = 15;
  private static final int SET_PROTOCOL_FEATURES = 16;
  private static final int SET_VRING_ENABLE = 18;
  private static final int SET_BACKEND_REQ_FD = 21;
  private static final int GET_CONFIG = 24;
  private static final int SET_CONFIG = 25;

  private static final long F_PROTOCOL_FEATURES = 1L << 30;
  private static final long PROTOCOL_F_REPLY_ACK = 1L << 3;
  private static final long PROTOCOL_F_CONFIG = 1L << 9;

  /** Never used, but User-Mode Linux allocates the device's interrupt only if it is offered. */
  private static final long PROTOCOL_F_BACKEND_REQ = 1L << 5;

  private static final int FLAG_VERSION = 1;
  private static final int FLAG_VERSION_MASK = 3;
  private static final int FLAG_REPLY = 4;
  private static final int FLAG_NEED_REPLY = 8;

  private static final int HEADER_BYTES = 12;
  private static final int MAX_PAYLOAD_BYTES = 4096;
  private static final int CONFIG_HEADER_BYTES = 12;
  private static final int MAX_PASSED = 8;
  private static final int RING_INDEX_MASK = 0xff;

  private final Descriptor socket;
  private final BlockDevice device;
  private final ByteBuffer message =
      ByteBuffer.allocateDirect(HEADER_BYTES + MAX_PAYLOAD_BYTES).order(ByteOrder.LITTLE_ENDIAN);
  private final MemorySegment messageBytes = MemorySegment.ofBuffer(message);
  private final List<Descriptor> passed = new ArrayList<>();

  /**
   * By the message that passed each. The front end takes the closing of the request channel for our
   * death.
   */
  private final Map<Integer, Descriptor> kept = new HashMap<>();

  private Arena mappings = Arena.ofShared();
  private int ringEntries;
  private int ringBase;
  private long descriptorsAt;
  private long usedAt;
  private long availableAt;

  public VhostUserBackend(Descriptor socket, BlockDevice device) {
    this.socket = socket;
    this.device = device;
  }

  /** Reads one message and answers it. */
  public void serveMessage() throws IOException {
    try {
      receive(0, HEADER_BYTES);
      int size = message.clear().getInt(8);
      if ((message.getInt(4) & FLAG_VERSION_MASK) != FLAG_VERSION) {
        throw new IOException("a vhost-user message is not of version 1");
      } else if (size < 0 || size > MAX_PAYLOAD_BYTES) {
        throw new IOException(
            "a vhost-user message claims " + Integer.toUnsignedString(size) + " bytes");
      }
      receive(HEADER_BYTES, size);
      message.position(HEADER_BYTES).limit(HEADER_BYTES + size);
      dispatch(message.getInt(0));
    } catch (BufferUnderflowException e) {
      throw new IOException("a vhost-user message is too short for its type", e);
    } finally {
      passed.forEach(Descriptor::close);
      passed.clear();
    }
  }

  private void receive(int from, int lengthBytes) throws IOException {
    for (int done = 0; done < lengthBytes; ) {
      int count = socket.receive(messageBytes.asSlice(from + done, lengthBytes - done), passed);
      if (count == 0) {
        throw new EOFException("the vhost-user front end has gone");
      }
      if (passed.size() > MAX_PASSED) {
        throw new IOException("a vhost-user message has too many descriptors");
      }
      done += count;
    }
  }

  private void dispatch(int request) throws IOException {
    switch (request) {
      case GET_FEATURES -> reply(device.features() | F_PROTOCOL_FEATURES);
      case GET_PROTOCOL_FEATURES ->
          reply(PROTOCOL_F_REPLY_ACK | PROTOCOL_F_CONFIG | PROTOCOL_F_BACKEND_REQ);
      case GET_VRING_BASE -> {
        int _ = ringStateValue();
        stopRing();
        reply((long) ringBase << Integer.SIZE);
      }
      case GET_CONFIG -> replyWithConfig();
      default -> {
        boolean accepted = apply(request);
        if ((message.getInt(4) & FLAG_NEED_REPLY) != 0) {
          reply(accepted ? 0 : 1);
        } else if (!accepted && request != SET_CONFIG) {
          // The front end would go on as if it had worked, and its guest would hang.
          throw new IOException(
              "a vhost-user message of type " + request + " is invalid or not supported");
        }
      }
    }
  }

  private boolean apply(int request) throws IOException {
    switch (request) {
      case SET_OWNER, RESET_OWNER, SET_PROTOCOL_FEATURES, SET_VRING_ERR -> {}
      case SET_FEATURES -> {
        long features = message.getLong();
        if ((features & F_PROTOCOL_FEATURES) == 0) {
          device.queue.enable(true);
        }
        return device.acknowledge(features);
      }
      case SET_VRING_ENABLE -> device.queue.enable(ringStateValue() != 0);
      case SET_BACKEND_REQ_FD -> keep(request);
      case SET_VRING_CALL -> keepForRing(request);
      case SET_MEM_TABLE -> {
        return mapMemory();
      }
      case SET_VRING_NUM -> ringEntries = ringStateValue();
      case SET_VRING_BASE -> ringBase = ringStateValue() & 0xffff;
      case SET_VRING_ADDR -> {
        int _ = ringStateValue(); // Its flags are for migration.
        descriptorsAt = message.getLong();
        usedAt = message.getLong();
        availableAt = message.getLong();
        return !device.queue.isStarted() || startRing();
      }
      case SET_VRING_KICK -> {
        keepForRing(request);
        return startRing();
      }
      default -> {
        return false;
      }
    }
    return true;
  }

  private void stopRing() {
    if (device.queue.isStarted()) {
      ringBase = device.queue.stop();
    }
  }

  /** A ring that is running goes on from where it is. */
  private boolean startRing() {
    stopRing();
    return device.queue.start(ringEntries, descriptorsAt, availableAt, usedAt, ringBase);
  }

  private void keepForRing(int request) throws IOException {
    checkRingIndex((int) message.getLong() & RING_INDEX_MASK);
    keep(request);
  }

  private static void checkRingIndex(int index) throws IOException {
    if (index != 0) {
      throw new IOException("a vhost-user message is for a second queue; give num-queues=1");
    }
  }

  private void keep(int request) {
    Descriptor replaced =
        passed.isEmpty() ? kept.remove(request) : kept.put(request, passed.removeFirst());
    if (replaced != null) {
      replaced.close();
    }
  }

  Optional<Descriptor> kick() {
    return Optional.ofNullable(kept.get(SET_VRING_KICK));
  }

  Optional<Descriptor> call() {
    return Optional.ofNullable(kept.get(SET_VRING_CALL));
  }

  private int ringStateValue() throws IOException {
    checkRingIndex(message.getInt());
    return message.getInt();
  }

  /** The old mappings go, so no request may be in flight that points into them. */
  private boolean mapMemory() throws IOException {
    if ((int) message.getLong() != passed.size() || !device.isIdle()) {
      return false;
    }
    Arena unused = Arena.ofShared();
    try {
      List<GuestMemory.Region> regions = new ArrayList<>();
      for (Descriptor file : passed) {
        long physical = message.getLong();
        long sizeBytes = message.getLong();
        long user = message.getLong();
        long fileOffset = message.getLong();
        if (sizeBytes <= 0 || fileOffset < 0 || sizeBytes > file.sizeBytes() - fileOffset) {
          return false;
        }
        regions.add(
            new GuestMemory.Region(
                physical, user, file.map(fileOffset + sizeBytes, unused).asSlice(fileOffset)));
      }
      device.memory.setRegions(regions);
      Arena old = mappings;
      mappings = unused;
      unused = old;
      return !device.queue.isStarted() || startRing();
    } finally {
      unused.close();
    }
  }

  /** An empty payload tells the front end that it asked for a range outside the configuration. */
  private void replyWithConfig() throws IOException {
    int offset = message.getInt();
    int size = message.getInt();
    boolean valid = offset >= 0 && size >= 0 && size <= BlockDevice.CONFIG_BYTES - offset;
    if (valid) {
      message.clear().put(HEADER_BYTES + CONFIG_HEADER_BYTES, device.config(), offset, size);
    }
    send(valid ? CONFIG_HEADER_BYTES + size : 0);
  }

  private void reply(long value) throws IOException {
    message.clear().putLong(HEADER_BYTES, value);
    send(Long.BYTES);
  }

  private void send(int payloadBytes) throws IOException {
    message.putInt(4, FLAG_VERSION | FLAG_REPLY).putInt(8, payloadBytes);
    socket.sendAtOnce(messageBytes.asSlice(0, HEADER_BYTES + payloadBytes));
  }

  @Override
  public void close() {
    socket.close();
    kept.values().forEach(Descriptor::close);
    mappings.close();
  }
}
