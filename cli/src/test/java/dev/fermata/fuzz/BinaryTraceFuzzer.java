package dev.fermata.fuzz;

import dev.fermata.workload.trace.TraceOptions;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.commons.compress.compressors.CompressorStreamFactory;

/** blktrace's files, plain or compressed. The input is one CPU's, beside a sound one. */
public final class BinaryTraceFuzzer implements FuzzTarget {
  /** A process's name, then a write's queueing, remapping, issue, return, and completion. */
  private static final int[] ACTIONS = {
    0x04000000, 0x00120001, 0x0012000f, 0x00420107, 0x00220006, 0x80460007, 0x00820008
  };

  private static byte[] events(ByteOrder order) {
    ByteBuffer events = ByteBuffer.allocate(64 * ACTIONS.length).order(order);
    for (int i = 0; i < ACTIONS.length; i++) {
      events.putInt(0x65617407).putInt(i).putLong(100L * i).putLong(8).putInt(4096);
      events.putInt(ACTIONS[i]).putInt(7).putInt(8 << 20).putInt(0).putShort((short) 0);
      events.putShort((short) 16).put(new byte[16]);
    }
    return events.array();
  }

  @Override
  public List<byte[]> seeds(Path scratch) throws IOException {
    List<byte[]> seeds =
        new ArrayList<>(List.of(events(ByteOrder.LITTLE_ENDIAN), events(ByteOrder.BIG_ENDIAN)));
    for (String method : List.of("gz", "xz", "zstd", "bzip2")) {
      ByteArrayOutputStream packed = new ByteArrayOutputStream();
      try (OutputStream out =
          new CompressorStreamFactory().createCompressorOutputStream(method, packed)) {
        out.write(seeds.getFirst());
      }
      seeds.add(packed.toByteArray());
    }
    return seeds;
  }

  @Override
  public void parse(byte[] input, Path scratch) throws IOException {
    Files.write(scratch.resolve("d.blktrace.0"), events(ByteOrder.LITTLE_ENDIAN));
    Files.write(scratch.resolve("d.blktrace.1"), input);
    TraceChecks.readAll(
        scratch.resolve("d"),
        new TraceOptions(
            Optional.empty(),
            List.of(),
            Optional.empty(),
            Arrays.hashCode(input) % 2 == 0
                ? TraceOptions.BadLines.SKIP
                : TraceOptions.BadLines.STOP));
  }

  @Override
  public int shortRun() {
    return 1500;
  }
}
