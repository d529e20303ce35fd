package dev.fermata.workload.trace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The numbers are those of linux/blktrace_api.h. */
class BlktraceTest extends TraceReading {
  private static final int READ = 1 << 16;
  private static final int WRITE = 2 << 16;
  private static final int FLUSH = 4 << 16;
  private static final int PASSED_THROUGH = 1 << 25;
  private static final int NOTIFY = 1 << 26;
  private static final int DISCARD = 1 << 29;
  private static final int FUA = 1 << 31;
  private static final int QUEUE = 1 | 1 << 20;
  private static final int REQUEUE = 6 | 1 << 21;
  private static final int ISSUE = 7 | 1 << 22;
  private static final int COMPLETE = 8 | 1 << 23;
  private static final int CGROUP = 1 << 8;

  private static final class Cpu {
    final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    final ByteOrder order;
    final int number;
    int sequence;

    Cpu(int number, boolean bigEndian) {
      this.number = number;
      order = bigEndian ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
    }

    Cpu add(long timeNs, int action, long sector, int length) {
      int payload = (action & (CGROUP | NOTIFY | PASSED_THROUGH)) == 0 ? 0 : 16;
      ByteBuffer event = ByteBuffer.allocate(48 + payload).order(order);
      event.putInt(0x65617407).putInt(++sequence).putLong(timeNs).putLong(sector).putInt(length);
      event.putInt(action).putInt(77).putInt(259 << 20 | 3).putInt(number);
      bytes.writeBytes(event.putShort((short) 0).putShort((short) payload).array());
      return this;
    }
  }

  private void save(Cpu cpu) throws IOException {
    Files.write(directory.resolve("d.blktrace." + cpu.number), cpu.bytes.toByteArray());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anyMemberOrTheNameStandsForAllTheFiles(boolean bigEndian) throws IOException {
    save(new Cpu(0, bigEndian));
    save(
        new Cpu(1, bigEndian)
            .add(0, NOTIFY, 0, 0)
            .add(100, ISSUE | READ | CGROUP, 8, 512)
            .add(150, ISSUE | READ | PASSED_THROUGH, 0, 36)
            .add(400, ISSUE | READ | FLUSH, -1, 0));
    Cpu packed =
        new Cpu(2, bigEndian)
            .add(200, ISSUE | WRITE | FUA, 16, 1024)
            .add(250, COMPLETE | READ, 8, 512)
            .add(500, ISSUE | WRITE | DISCARD, 0, 1 << 31);
    try (OutputStream out =
        new GZIPOutputStream(Files.newOutputStream(directory.resolve("d.blktrace.2.gz")))) {
      packed.bytes.writeTo(out);
    }
    Files.copy(directory.resolve("d.blktrace.1"), directory.resolve("dd.blktrace.3"));
    for (String name :
        List.of("d", "d.blktrace", "d.blktrace.0", "d.blktrace.1", "d.blktrace.2.gz")) {
      assertThat(requests(directory.resolve(name), ""))
          .containsExactly(
              "0 read 4096+512",
              "100 write 8192+1024 fua",
              "300 flush 0+0",
              "400 discard 0+2147483648");
      assertThat(warnings()).isEmpty();
    }
    assertThat(records.getFirst().device).isEqualTo("259,3");
    save(packed);
    Files.delete(directory.resolve("d.blktrace.0"));
    assertThat(requests(directory.resolve("d"), "")).hasSize(4);
    assertThat(warnings()).contains("lacks the files of 1 of the CPUs");
  }

  @Test
  void aPipedStreamIsSortedAndDamageIsNamedOrCounted() throws IOException {
    byte[] bytes =
        new Cpu(0, false)
            .add(9, ISSUE | READ, 1, 512)
            .add(7, ISSUE | READ, 2, 512)
            .add(5, ISSUE | READ, 3, 512)
            .bytes
            .toByteArray();
    assertThat(requests(bytes))
        .containsExactly("0 read 1536+512", "2 read 1024+512", "4 read 512+512");
    assertThatThrownBy(() -> requests(bytes, "--time-unit us"))
        .hasMessageContaining("leave out --time-unit");
    byte[] cut = Arrays.copyOf(bytes, 140);
    assertThatThrownBy(() -> requests(cut))
        .hasMessageContainingAll("at byte 96", "ends inside", "--bad-lines skip");
    cut[49] = 0;
    assertThat(requests(cut, "--bad-lines skip")).containsExactly("0 read 512+512");
    assertThat(irregularities.counts()).isEqualTo(Map.of("bad_lines_skipped", 2L));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void itGivesWhatBlkparseGives(boolean bigEndian) throws Exception {
    Path blkparse = Path.of("/usr/bin/blkparse");
    assumeTrue(Files.isExecutable(blkparse), "blkparse is not installed");
    List<Cpu> cpus = List.of(new Cpu(0, bigEndian), new Cpu(1, bigEndian), new Cpu(2, bigEndian));
    int[] kinds = {READ, WRITE, WRITE | FUA, WRITE | FLUSH, WRITE | DISCARD, READ | FLUSH};
    Random random = new Random(1);
    cpus.getFirst().add(0, ISSUE | READ, 1, 512);
    long timeNs = 0;
    for (int i = 0; i < 3000; i++) {
      int kind = kinds[random.nextInt(kinds.length)];
      int length = kind == (READ | FLUSH) ? 0 : 512 << random.nextInt(9);
      long sector = length == 0 ? 0 : random.nextLong(1L << 40);
      for (int action :
          i % 7 == 0
              ? List.of(QUEUE, ISSUE, REQUEUE, ISSUE, COMPLETE)
              : List.of(QUEUE, ISSUE, COMPLETE)) {
        timeNs += 1 + random.nextInt(1000);
        cpus.get(random.nextInt(cpus.size())).add(timeNs, action | kind, sector, length);
      }
    }
    for (Cpu cpu : cpus) {
      save(cpu);
    }
    Path text = directory.resolve("text");
    Process process =
        new ProcessBuilder(blkparse.toString(), "-s", "-i", "d")
            .directory(directory.toFile())
            .redirectOutput(text.toFile())
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    assertThat(process.waitFor()).isZero();
    assertThat(requests(directory.resolve("d"), ""))
        .hasSizeGreaterThan(3000)
        .isEqualTo(requests(text, ""));
    assertThat(irregularities.counts()).isEqualTo(Map.of("requeued", 429L));
  }
}
