package dev.fermata.virtio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.fermata.disk.ZonedStore;
import dev.fermata.linux.Libc;
import dev.fermata.model.Operation;
import dev.fermata.model.blueprint.Traits;
import dev.fermata.model.queue.ZoneCommand;
import dev.fermata.model.state.State;
import dev.fermata.model.zone.ZoneLayout;
import dev.fermata.store.Store;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The data side of a virtio block device. A request's bytes move to or from the store when it is
 * taken from its queue; the caller decides when the driver hears that it is done.
 */
public final class BlockDevice {
  /** As many as a {@code long} has bits, so that one can hold a set of queues. */
  public static final int MAX_QUEUES = Long.SIZE;

  /** Hears what the driver has asked for. */
  public interface Listener {
    /** Takes a valid request, to be passed to {@link #complete} at its time. */
    void submitted(BlockRequest request);

    /** Notes that a request was answered at once, since it was invalid or needs no device time. */
    void answered(int queue);

    /** Notes why a request will end in an I/O error. */
    void storeFailed(IOException cause);
  }

  private static final long F_SEG_MAX = 1L << 2;
  private static final long F_BLK_SIZE = 1L << 6;
  private static final long F_FLUSH = 1L << 9;
  private static final long F_MQ = 1L << 12;
  private static final long F_DISCARD = 1L << 13;
  private static final long F_INDIRECT_DESC = 1L << 28;
  private static final long F_EVENT_IDX = 1L << 29;
  private static final long F_VERSION_1 = 1L << 32;
  private static final long F_RING_PACKED = 1L << 34;

  static final int T_IN = 0;
  static final int T_OUT = 1;
  static final int T_FLUSH = 4;
  static final int T_GET_ID = 8;
  static final int T_DISCARD = 11;

  static final byte S_OK = 0;
  static final byte S_IOERR = 1;
  static final byte S_UNSUPP = 2;

  static final int CONFIG_BYTES = 256;
  private static final int CONFIG_CAPACITY = 0;
  private static final int CONFIG_SEG_MAX = 12;
  private static final int CONFIG_BLK_SIZE = 20;
  private static final int CONFIG_NUM_QUEUES = 34;
  private static final int CONFIG_MAX_DISCARD_SECTORS = 36;
  private static final int CONFIG_MAX_DISCARD_SEG = 40;
  private static final int CONFIG_DISCARD_SECTOR_ALIGNMENT = 44;

  private static final int SECTOR_BYTES = 512;
  private static final int HEADER_BYTES = 16;
  private static final int DISCARD_RANGE_BYTES = 16;
  private static final int ID_BYTES = 20;

  /** User-Mode Linux's ring has 256 entries, and a request needs two beside its data. */
  private static final int MAX_SEGMENTS = 254;

  private static final int MAX_DISCARD_SECTORS = 1 << 22;
  public static final long MAX_DISCARD_BYTES = (long) MAX_DISCARD_SECTORS * SECTOR_BYTES;
  private static final int STAGING_BYTES = 1 << 20;

  final GuestMemory memory = new GuestMemory();

  private final Virtqueue[] queues;
  private final Traits traits;
  private final Store store;
  private final @Nullable ZonedStore zones;
  private final String serial;
  private final Listener listener;
  private final Virtqueue.Chain chain = new Virtqueue.Chain();
  private final ArrayDeque<BlockRequest> spare = new ArrayDeque<>();
  private final List<BlockRequest> made = new ArrayList<>();

  /** Gathers a request's scattered pages, so that the store sees one transfer. */
  private final ByteBuffer staging = ByteBuffer.allocateDirect(STAGING_BYTES);

  private final MemorySegment stagingBytes = MemorySegment.ofBuffer(staging);

  /** By queue. */
  private final int[] inFlight;

  private long acknowledged;
  private boolean offersFlushes;

  public BlockDevice(Traits traits, Store store, String serial, int queues, Listener listener) {
    if (queues < 1 || queues > MAX_QUEUES) {
      throw new IllegalArgumentException(
          "a device has 1 to " + MAX_QUEUES + " queues, not " + queues);
    }
    this.queues = new Virtqueue[queues];
    for (int i = 0; i < queues; i++) {
      this.queues[i] = new Virtqueue(memory);
    }
    this.inFlight = new int[queues];
    this.traits = traits;
    this.store = store;
    this.zones = store instanceof ZonedStore zoned ? zoned : null;
    this.serial = serial;
    this.listener = listener;
  }

  /**
   * Offers them even without a cache, since a driver cannot take them up later, when a device with
   * a cache may have taken this one's place. The guest is to turn them off by itself.
   */
  public void offerFlushes() {
    offersFlushes = true;
  }

  int queueCount() {
    return queues.length;
  }

  Virtqueue queue(int index) {
    return queues[index];
  }

  boolean hasSeveralQueues() {
    return queues.length > 1;
  }

  long features() {
    return F_VERSION_1
        | F_INDIRECT_DESC
        | F_SEG_MAX
        | F_BLK_SIZE
        | (hasSeveralQueues() ? F_MQ : 0)
        | (traits.writeCache() || offersFlushes ? F_FLUSH : 0)
        | (zones != null ? ZonedFeature.F_ZONED : traits.discard() ? F_DISCARD : 0);
  }

  /**
   * Takes the features that the driver will use. Returns false if they lay the rings out in a way
   * that was not offered. Other bits may be the front end's own.
   */
  boolean acknowledge(long features) {
    acknowledged = features & features();
    for (Virtqueue queue : queues) {
      queue.allowIndirect((acknowledged & F_INDIRECT_DESC) != 0);
    }
    return (features & (F_EVENT_IDX | F_RING_PACKED)) == 0;
  }

  boolean isIdle() {
    for (int count : inFlight) {
      if (count > 0) {
        return false;
      }
    }
    return true;
  }

  /** Returns whether the driver takes a write to be durable once it is answered. */
  boolean isWriteThrough() {
    return (acknowledged & F_FLUSH) == 0;
  }

  byte[] config() {
    ByteBuffer config = ByteBuffer.allocate(CONFIG_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    traits.zones().ifPresent(layout -> ZonedFeature.putConfig(config, layout, traits.blockBytes()));
    return config
        .putLong(CONFIG_CAPACITY, traits.sizeBytes() / SECTOR_BYTES)
        .putInt(CONFIG_SEG_MAX, MAX_SEGMENTS)
        .putInt(CONFIG_BLK_SIZE, traits.blockBytes())
        .putShort(CONFIG_NUM_QUEUES, (short) (hasSeveralQueues() ? queues.length : 0))
        .putInt(CONFIG_MAX_DISCARD_SECTORS, MAX_DISCARD_SECTORS)
        .putInt(CONFIG_MAX_DISCARD_SEG, 1)
        .putInt(CONFIG_DISCARD_SECTOR_ALIGNMENT, traits.blockBytes() / SECTOR_BYTES)
        .array();
  }

  /** Takes every request that the driver has put in the queue, as arriving now from the process. */
  public void takeRequests(int queue, long nowNs, long process) {
    Virtqueue ring = queues[queue];
    // A driver that keeps to its ring reaches neither limit.
    for (int taken = 0;
        taken < Virtqueue.MAX_SIZE && inFlight[queue] < Virtqueue.MAX_SIZE && ring.poll(chain);
        taken++) {
      inFlight[queue]++;
      BlockRequest request = spare.isEmpty() ? newRequest() : spare.pop();
      request.queue = queue;
      request.head = chain.head;
      request.statusAddress = chain.statusAddress;
      request.status = S_IOERR;
      request.writtenBytes = 0;
      request.set(Operation.FLUSH, 0, 0, nowNs); // Forgets that its last use failed.
      if (decode(request, nowNs)) {
        request.setProcess(process);
        moveData(request);
        listener.submitted(request);
      } else {
        complete(request);
        listener.answered(queue);
      }
    }
  }

  private BlockRequest newRequest() {
    made.add(new BlockRequest());
    return made.getLast();
  }

  /** Returns those that have been taken and not answered, in the order of their arrival. */
  public List<BlockRequest> requestsInFlight() {
    List<BlockRequest> requests = new ArrayList<>(made);
    requests.removeAll(new HashSet<>(spare));
    requests.sort(Comparator.comparingLong(BlockRequest::arrivalNs));
    return requests;
  }

  /** The guest's memory must be mapped. */
  void saveOrRestore(State state) {
    boolean _ = acknowledge(state.of(acknowledged));
    state.each(
        requestsInFlight(),
        this::newRequest,
        request -> {
          request.saveOrRestore(state, memory);
          inFlight[request.queue] += state.isRestoring() ? 1 : 0;
          return request;
        });
  }

  /** Publishes a request's answer. The caller then interrupts the driver. */
  public void complete(BlockRequest request) {
    if (request.statusAddress != GuestMemory.INVALID) {
      boolean faulted = request.hasFailed() && !request.wasRefused();
      Libc.MEMORY.set(JAVA_BYTE, request.statusAddress, faulted ? S_IOERR : request.status);
      request.writtenBytes++;
    }
    queues[request.queue].complete(request.head, request.writtenBytes);
    spare.push(request);
    inFlight[request.queue]--;
  }

  /** Returns whether the request is one for the model. If not, its status is its answer. */
  private boolean decode(BlockRequest request, long nowNs) {
    long outBytes = chain.readable.totalBytes() - HEADER_BYTES;
    long inBytes = chain.writable.totalBytes() - 1;
    if (chain.malformed || outBytes < 0 || chain.statusAddress == GuestMemory.INVALID) {
      return false;
    }
    chain.readable.read(stagingBytes, HEADER_BYTES);
    int type = stagingBytes.get(JAVA_INT_UNALIGNED, 0);
    long sector = stagingBytes.get(JAVA_LONG_UNALIGNED, 8);
    return switch (type) {
      case T_IN -> outBytes == 0 && place(request, Operation.READ, sector, inBytes, nowNs);
      case T_OUT -> inBytes == 0 && place(request, Operation.WRITE, sector, outBytes, nowNs);
      case T_FLUSH -> place(request, Operation.FLUSH, 0, 0, nowNs);
      case T_DISCARD -> outBytes == DISCARD_RANGE_BYTES && decodeDiscard(request, nowNs);
      case T_GET_ID -> identify(request, inBytes);
      default ->
          (zones != null && knowsZones())
              ? decodeZoned(request, type, sector, nowNs, zones)
              : unsupported(request);
    };
  }

  private boolean knowsZones() {
    return (acknowledged & ZonedFeature.F_ZONED) != 0;
  }

  private boolean decodeZoned(
      BlockRequest request, int type, long sector, long nowNs, ZonedStore zoned) {
    ZoneLayout layout = zoned.table().layout();
    ZoneCommand command = ZonedFeature.commandOf(type);
    long inBytes = chain.writable.totalBytes() - 1;
    request.status = ZonedFeature.S_ZONE_INVALID_CMD;
    if (command == ZoneCommand.NONE && type != ZonedFeature.T_ZONE_REPORT) {
      return unsupported(request);
    } else if (sector < 0 || sector >= layout.sizeBytes() / SECTOR_BYTES) {
      return false;
    } else if (command == ZoneCommand.NONE) {
      return inBytes >= ZonedFeature.RECORD_BYTES
          && answer(
              request,
              ZonedFeature.report(zoned.table(), layout.zoneAt(sector * SECTOR_BYTES), inBytes));
    }
    long lengthBytes =
        switch (command) {
          case APPEND -> inBytes < Long.BYTES ? 0 : chain.readable.totalBytes() - HEADER_BYTES;
          case RESET_ALL -> layout.sizeBytes();
          default -> layout.zoneBytes();
        };
    if (!place(request, command.operation(), sector, lengthBytes, nowNs)) {
      return false;
    }
    request.setZoneCommand(command);
    return true;
  }

  /** Ends a request with these bytes, and no device time. */
  private boolean answer(BlockRequest request, ByteBuffer bytes) {
    request.writtenBytes = bytes.remaining();
    chain.writable.write(MemorySegment.ofBuffer(bytes), request.writtenBytes);
    request.status = S_OK;
    return false;
  }

  private boolean decodeDiscard(BlockRequest request, long nowNs) {
    chain.readable.read(stagingBytes, DISCARD_RANGE_BYTES);
    long sector = stagingBytes.get(JAVA_LONG_UNALIGNED, 0);
    long sectors = Integer.toUnsignedLong(stagingBytes.get(JAVA_INT_UNALIGNED, 8));
    int flags = stagingBytes.get(JAVA_INT_UNALIGNED, 12);
    return ((acknowledged & F_DISCARD) != 0 && flags == 0)
        ? place(request, Operation.DISCARD, sector, sectors * SECTOR_BYTES, nowNs)
        : unsupported(request);
  }

  private boolean identify(BlockRequest request, long inBytes) {
    byte[] id = Arrays.copyOf(serial.getBytes(US_ASCII), (int) Math.min(inBytes, ID_BYTES));
    return answer(request, ByteBuffer.wrap(id));
  }

  private static boolean unsupported(BlockRequest request) {
    request.status = S_UNSUPP;
    return false;
  }

  private boolean place(
      BlockRequest request, Operation operation, long sector, long lengthBytes, long nowNs) {
    if (sector < 0
        || lengthBytes % SECTOR_BYTES != 0
        || (lengthBytes == 0 && operation != Operation.FLUSH)
        || sector > (traits.sizeBytes() - lengthBytes) / SECTOR_BYTES) {
      return false;
    }
    request.set(operation, sector * SECTOR_BYTES, lengthBytes, nowNs);
    // A driver that will never flush the cache must not be answered from it.
    request.setForceUnitAccess(
        operation == Operation.WRITE && traits.writeCache() && isWriteThrough());
    return true;
  }

  private void moveData(BlockRequest request) {
    try {
      if (zones != null && !passesZones(request, zones)) {
        return;
      }
      switch (request.operation()) {
        case READ, WRITE -> transfer(request);
        case DISCARD -> store.discard(request.offsetBytes(), request.lengthBytes());
        case FLUSH -> {} // Every write is in the store already.
      }
      request.status = S_OK;
    } catch (IOException e) {
      request.status = S_IOERR;
      listener.storeFailed(e);
    }
  }

  /** Returns whether data is to move. If not, the request has its status. */
  private boolean passesZones(BlockRequest request, ZonedStore zoned) throws IOException {
    request.status = ZonedFeature.statusOf(zoned.admit(request));
    if (request.wasRefused()) {
      request.status = knowsZones() ? request.status : S_IOERR;
      return false;
    } else if (request.zoneCommand() == ZoneCommand.APPEND) {
      stagingBytes.set(JAVA_LONG_UNALIGNED, 0, request.offsetBytes() / SECTOR_BYTES);
      chain.writable.write(stagingBytes, Long.BYTES);
      request.writtenBytes = Long.BYTES;
    }
    return !request.zoneCommand().manages();
  }

  private void transfer(BlockRequest request) throws IOException {
    for (long done = 0; done < request.lengthBytes(); done += STAGING_BYTES) {
      int step = (int) Math.min(STAGING_BYTES, request.lengthBytes() - done);
      staging.clear().limit(step);
      if (request.operation() == Operation.READ) {
        store.read(request.offsetBytes() + done, staging);
        chain.writable.write(stagingBytes, step);
        request.writtenBytes += step;
      } else {
        chain.readable.read(stagingBytes, step);
        store.write(request.offsetBytes() + done, staging);
      }
    }
  }
}
