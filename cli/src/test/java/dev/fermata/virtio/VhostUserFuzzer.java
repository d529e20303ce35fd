package dev.fermata.virtio;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.fermata.fuzz.FuzzTarget;
import dev.fermata.fuzz.Records;
import dev.fermata.linux.Descriptor;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;

/**
 * A front end's messages, with the queues served after each. A record has a byte each for the type,
 * the flags and the number of descriptors, and then the payload. Every descriptor is the memory's.
 */
public final class VhostUserFuzzer implements FuzzTarget {
  private static final int FILE_BYTES = 8192;

  private final FuzzedGuest guest = new FuzzedGuest();
  private final ByteBuffer message = ByteBuffer.allocateDirect(512).order(LITTLE_ENDIAN);
  private final MemorySegment requests =
      MemorySegment.ofBuffer(FuzzedGuest.memoryWith(BlockCommands.T_OUT, 1024, 0).clear());
  private final Descriptor file = Descriptor.memoryFile(FILE_BYTES);
  private final MemorySegment memory = file.map(FILE_BYTES, Arena.global());

  public VhostUserFuzzer() throws IOException {}

  private static ByteBuffer record(int type, int descriptors, long... words) {
    ByteBuffer record = ByteBuffer.allocate(255).order(LITTLE_ENDIAN);
    record.put((byte) type).put((byte) 9).put((byte) descriptors);
    for (long word : words) {
      record.putLong(word);
    }
    return record;
  }

  @Override
  public List<byte[]> seeds(Path scratch) {
    ByteBuffer table = record(5, 2, 2, 0, 1000, 0, 0, 1000, 2000, 1000, 1000);
    return List.of(
        Records.join(
            List.of(
                record(1, 0),
                record(15, 0),
                record(17, 0),
                record(21, 1),
                record(24, 0, 60L << 32, 0),
                record(2, 0, guest.device.features() | 1 << 30),
                table,
                record(8, 0, (long) FuzzedGuest.ENTRIES << 32),
                record(10, 0, 0),
                record(9, 0, 0, 0, FuzzedGuest.USED, FuzzedGuest.AVAILABLE, 0),
                record(13, 1, 0),
                record(12, 1, 0),
                record(18, 0, 1L << 32),
                record(8, 0, (long) FuzzedGuest.ENTRIES << 32 | 1),
                record(9, 0, 1, 0, FuzzedGuest.USED, FuzzedGuest.AVAILABLE, 0),
                record(12, 1, 1),
                table,
                record(11, 0, 1),
                record(11, 0, 0))));
  }

  @Override
  public void parse(byte[] input, Path scratch) throws IOException {
    memory.fill((byte) 0).copyFrom(requests);
    Descriptor.Pair ends = Descriptor.socketPair();
    try (Descriptor frontEnd = ends.first();
        VhostUserBackend backend = new VhostUserBackend(ends.second(), guest.device)) {
      for (ByteBuffer record : Records.split(input)) {
        if (record.remaining() >= 3) {
          message.clear().putInt(record.get()).putInt(record.get());
          int descriptors = record.get() & 15;
          message.putInt(record.remaining()).put(record).flip();
          frontEnd.send(MemorySegment.ofBuffer(message), Collections.nCopies(descriptors, file));
          backend.serveMessage();
          guest.serve();
        }
      }
    } catch (IOException dropped) {
      if (dropped.getMessage() == null) {
        throw dropped;
      }
    } finally {
      // One device serves every input, since its buffers are large.
      for (int queue = 0; queue < FuzzedGuest.QUEUES; queue++) {
        int _ = guest.device.queue(queue).stop();
        guest.device.queue(queue).enable(true);
      }
      guest.device.memory.setRegions(List.of());
    }
  }
}
