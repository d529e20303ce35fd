package dev.fermata.trace;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.input.UserException;
import dev.fermata.model.Operation;
import dev.fermata.stats.RequestLog;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class TraceFileTest {
  /** The same three requests in every format. */
  private static final Map<TraceFormat, String> SAMPLES =
      new EnumMap<>(
          Map.of(
              TraceFormat.DISKSIM_VALIDATE,
                  "R Hit 16 8 1000.0 500\nW Hit 2048 1 100 1900.00000\nR Hit 24 8 1 1\n",
              TraceFormat.DISKSIM, "0.000000 0 16 8 1\n1.5 0 2048 1 a\n3.5e0 0 24 8 0x11\n",
              TraceFormat.MQSIM, "0 0 16 8 1\n1500000 0 2048 1 0\n3500000 0 24 8 1\n",
              TraceFormat.BLKPARSE,
                  """
                    8,0    1        1     0.000000000   697  Q  RA 16 + 8 [cat]
                    8,0    1        2     0.000000000   697  D  RA 16 + 8 [cat]
                    8,0    1        0     0.000100000     0  m   N cfq697 complete
                    8,0    1        3     0.000900000     0  C  RA 16 + 8 [0]
                    8,0    0        4     0.001500000   700  D  WS 2048 + 1 [a b]
                    8,0    0        5     0.001600000   701  D   R 36 (12 00 00 00 24 00 ..) [udev]
                    8,0    0        6     0.003500000   697  D   R 24 + 8 [cat]
                  CPU0 (8,0):
                   Reads Queued:           1,        4KiB  Writes Queued:           0,        0KiB
                   Read depth:             1               Write depth:             1
                   IO unplugs:             0               Timer unplugs:           0

                  Total (8,0):
                  Throughput (R/W): 4KiB/s / 0KiB/s
                  Events (8,0): 7 entries
                  Skips: 0 forward (0 -   0.0%)
                  Input file sda.blktrace.0 added
                  """,
              TraceFormat.FIO,
                  "fio version 3 iolog\n0 my f add\n0 my f open\n0 my f read 8192 4096\n1500 my f write 1048576 512\n3500 my f read 12288 4096\n4000 my f close\n",
              TraceFormat.SPC,
                  "0,16,4096,R,0.000000\n0,2048,512,w,0.0015,extra\n0,24,4096,r,0.003500\n",
              TraceFormat.MSR,
                  "128166372003061629,hm,0,Read,8192,4096,1331\n128166372003076629,hm,0,Write,1048576,512,9\n128166372003096629,hm,0,Read,12288,4096,7\n",
              TraceFormat.ALIBABA,
                  "0,R,8192,4096,1577808000000626\n0,W,1048576,512,1577808000002126\n0,R,12288,4096,1577808000004126\n",
              TraceFormat.CSV,
                  RequestLog.HEADER
                      + "\n0,read,8192,4096,0,5\n0,write,1048576,512,1500000,1500005\n0,read,12288,4096,3500000,3500005\n"));

  private static final List<String> EXPECTED =
      List.of("0 read 8192+4096", "1500000 write 1048576+512", "3500000 read 12288+4096");

  @TempDir Path directory;

  private final List<String> notes = new ArrayList<>();

  private TraceFile open(
      byte[] bytes, Optional<TraceFormat> format, Optional<Irregularities> skipped)
      throws IOException {
    return new TraceFile(Files.write(directory.resolve("t"), bytes), format, skipped, notes::add);
  }

  private static List<String> requests(TraceFile trace) throws IOException {
    List<String> requests = new ArrayList<>();
    try (trace) {
      for (TraceRecord record = new TraceRecord(); trace.next(record); ) {
        boolean forced = record.forceUnitAccess && record.operation == Operation.WRITE;
        requests.add(
            "%d %s %d+%d%s"
                .formatted(
                    record.timeNs,
                    record.operation.label(),
                    record.offsetBytes,
                    record.lengthBytes,
                    forced ? " fua" : ""));
      }
    }
    return requests;
  }

  private List<String> requests(byte[] bytes) throws IOException {
    return requests(open(bytes, Optional.empty(), Optional.empty()));
  }

  private List<String> requests(String text) throws IOException {
    return requests(text.getBytes(UTF_8));
  }

  @ParameterizedTest
  @EnumSource
  void eachFormatIsDetectedAndReadAsPeopleSaveIt(TraceFormat format) throws IOException {
    String text = SAMPLES.get(format);
    try (TraceFile trace = open(text.getBytes(UTF_8), Optional.empty(), Optional.empty())) {
      assertThat(trace.format()).isEqualTo(format);
    }
    assertThat(requests(text)).isEqualTo(EXPECTED);
    assertThat(requests(text.strip())).isEqualTo(EXPECTED);
    assertThat(
            requests(
                "\uFEFF# a comment\n\nMy trace\ntime,device,what\n"
                    + text.replace("\n", "\r\n \r\n")))
        .isEqualTo(EXPECTED);
    assertThat(requests(text.replace('\n', '\r').toUpperCase(Locale.ROOT))).isEqualTo(EXPECTED);
    assertThat(requests(text.toLowerCase(Locale.ROOT).getBytes(StandardCharsets.UTF_16)))
        .isEqualTo(EXPECTED);
    assertThat(requests(text.getBytes(UTF_16LE))).isEqualTo(EXPECTED);
  }

  @ParameterizedTest
  @ValueSource(strings = {"gz", "xz", "zstd", "bzip2"})
  void compressedTracesAreReadToTheirEnd(String method) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    for (int part = 0; part < 2; part++) {
      try (OutputStream out =
          new CompressorStreamFactory().createCompressorOutputStream(method, packed)) {
        out.write(SAMPLES.get(TraceFormat.SPC).getBytes(UTF_8));
      }
    }
    assertThat(requests(packed.toByteArray())).hasSize(6).endsWith(EXPECTED.toArray(new String[0]));
    assertThatThrownBy(() -> requests(Arrays.copyOf(packed.toByteArray(), packed.size() - 9)))
        .hasMessageContaining("the file is whole");
  }

  @Test
  void spreadsheetsMayQuoteReorderAndUseSemicolons() throws IOException {
    assertThat(requests("\"0\";\"16\";\"4096\";\"R\";\"0,0015\";;\n;;;;\n"))
        .containsExactly("1500000 read 8192+4096");
    assertThat(requests("op,arrival_ns,disk,length_bytes,offset_bytes\nflush,7,0,0,0\n"))
        .containsExactly("7 flush 0+0");
  }

  @Test
  void twoFormatsWithDifferentUnitsAreBothNamed() throws IOException {
    assertThat(requests("10 0 0 8 1\n25 0 0 8 0\n"))
        .containsExactly("10000000 read 0+4096", "25000000 write 0+4096");
    assertThat(notes)
        .singleElement()
        .asString()
        .contains(
            "mqsim (times in nanoseconds)",
            "disksim (milliseconds)",
            "read as disksim",
            "--format");
  }

  @Test
  void blkparseFlushesAndQueueOnlyTraces() throws IOException {
    assertThat(
            requests(
                "8,0 0 1 1.0 9 Q FWS [jbd2]\n8,0 0 2 2.0 9 Q FWFS 8 + 8 [jbd2]\n8,0 0 3 3.0 9 Q DS 16 + 8 [fstrim]\n"))
        .containsExactly(
            "1000000000 flush 0+0",
            "2000000000 flush 0+0",
            "2000000000 write 4096+4096 fua",
            "3000000000 discard 8192+4096");
  }

  @Test
  void fioVersionTwoHasWaitsInPlaceOfTimes() throws IOException {
    assertThat(
            requests(
                "fio version 2 iolog\n/f add\n/f read 0 512\n/f wait 300 0\n/f sync 9 0\n/f wait 200 0\n/f trim 512 512\n"))
        .containsExactly("0 read 0+512", "300000 flush 0+0", "500000 discard 512+512");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          0,16,4096,X,1                  | 'X' is not a read or a write
          0,-16,4096,R,1                 | '-16' is not a whole number
          0,1.2E+7,4096,R,1              | is not a whole number
          0,99999999999999999999,512,R,1 | is not a whole number
          0,16,0,R,1                     | its length is 0
          0,16,4096,R,NaN                | 'NaN' is not a number
          0,16,,R,1                      | the length ''
          0,16                           | it has 2 fields
          0,"1,024",4096,R,1             | '1,024' is not a whole number
          0,16,4096,R,#REF!              | '#REF!' is not a number
          unit,sector,bytes,op,time      | the device 'unit'
          """)
  void aBadLineIsNamedOrSkippedAndCounted(String line, String problem) throws IOException {
    byte[] text = (SAMPLES.get(TraceFormat.SPC) + line).getBytes(UTF_8);
    assertThatThrownBy(() -> requests(text))
        .hasMessageContainingAll("t:4: ", problem, "--bad-lines skip");
    Irregularities skipped = new Irregularities();
    assertThat(requests(open(text, Optional.empty(), Optional.of(skipped)))).isEqualTo(EXPECTED);
    assertThat(skipped.counts()).isEqualTo(Map.of("bad_lines_skipped", 1L));
  }

  @Test
  void whatIsNoTraceIsRefused() {
    assertThatThrownBy(() -> requests("# nothing\n")).hasMessageContaining("holds no requests");
    assertThatThrownBy(() -> requests("1 2 3\n"))
        .hasMessageContaining("no format that Fermata knows");
    assertThatThrownBy(() -> requests("7".repeat(3 << 20)))
        .hasMessageContaining("t:1: the line is longer than 64KiB");
  }

  @Property(seed = "1", tries = 500)
  void decimalsAreReadExactly(@ForAll long seed) {
    Random random = new Random(seed);
    BigDecimal number =
        BigDecimal.valueOf(
            random.nextLong(Long.MAX_VALUE) >> random.nextInt(63), random.nextInt(14));
    BigDecimal expected = number.movePointRight(6).setScale(0, RoundingMode.HALF_UP);
    byte[] line = number.toPlainString().getBytes(UTF_8);
    Fields fields = new Fields();
    fields.split(line, 0, line.length);
    if (expected.compareTo(BigDecimal.valueOf(Long.MAX_VALUE / 2)) > 0) {
      assertThatThrownBy(() -> fields.scaled(0, 6, "time")).isInstanceOf(UserException.class);
    } else {
      assertThat(fields.scaled(0, 6, "time")).isEqualTo(expected.longValueExact());
    }
  }

  @Test
  void linesThatStraddleTheBufferAreWhole() throws IOException {
    String text =
        IntStream.range(0, 150_000)
            .mapToObj(i -> i + ".5 0 " + i + " 1 1\r\n")
            .collect(Collectors.joining());
    assertThat(requests(text))
        .isEqualTo(
            LongStream.range(0, 150_000)
                .mapToObj(i -> (i * 1_000_000 + 500_000) + " read " + i * 512 + "+512")
                .toList());
  }
}
