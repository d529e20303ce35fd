package dev.fermata.device.flash;

import static dev.fermata.device.flash.Host.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.fermata.model.Drive;
import dev.fermata.model.Operation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReadPathTest {
  /** A write takes 10 us, and a read of a unit 50 us on the die and 4 us on the channel. */
  private static final String PLAIN =
      "nvme-ssd,page-read=50us,channel-rate=1024MB/s,link-rate=unlimited,command-time=0s,write-overhead=10us,read-overhead=0s,read-jitter=0s";

  private static final String MERGING = PLAIN + ",read-modify-write=true";

  /** Each 64 KiB is on the next die. */
  @ParameterizedTest
  @CsvSource({
    "0, 4096, 0, 10",
    "0, 512, 1, 64",
    "512, 512, 1, 64",
    "0, 4608, 1, 64",
    "512, 4096, 2, 114",
    "512, 65536, 2, 64"
  })
  void aWriteWaitsForTheUnitsThatItCoversInPart(long offset, long length, int reads, long us) {
    Host host = new Host(MERGING);
    assertThat(host.perform(Operation.WRITE, offset, length)).isEqualTo(us * 1000);
    assertThat(host.counter("partial_write_reads")).isEqualTo(reads);
    assertThat(host.counter("host_bytes_read")).isZero();
    assertThat(host.counter("service_seconds")).isCloseTo(Math.min(us, 64) / 1e6, within(1e-9));
    assertThat(new Host(PLAIN).perform(Operation.WRITE, offset, length)).isEqualTo(10_000);
  }

  @Test
  void aUnitThatIsInTheBufferOrNowhereIsNotRead() {
    Host host = new Host(MERGING);
    host.perform(Operation.WRITE, 0, 512);
    assertThat(host.perform(Operation.WRITE, 512, 512)).isEqualTo(10_000);
    host.perform(Operation.DISCARD, MIB, 4096);
    assertThat(host.perform(Operation.WRITE, MIB, 512)).isEqualTo(10_000);
    assertThat(host.counter("partial_write_reads")).isEqualTo(1);
  }

  @Test
  void partialWritesReadSideBySideAndAFlushWaitsForThem() {
    assertThat(
            Drive.completions(
                MERGING, Drive.write(0, 0, 512), Drive.write(0, 64 << 10, 512), Drive.flush(0)))
        .containsExactly(64_000, 64_000, 54_000);
  }

  /** The second program's worth is taken when the first has been programmed, after 2.7 ms. */
  @ParameterizedTest
  @CsvSource({"true, 54", "false, 2754"})
  void aReadMayHaveToWaitBehindWrites(boolean passes, long us) {
    long[] completions =
        Drive.completions(
            PLAIN + ",write-buffer=0B,reads-pass-writes=" + passes,
            Drive.write(0, 0, 128 << 10),
            Drive.read(0, 5 * (64 << 10), 4096));
    assertThat(completions[1]).isEqualTo(us * 1000);
  }

  /**
   * The second read has its entry at hand, and the die of the first, whose entry is on another die
   * and takes 50 us.
   */
  @ParameterizedTest
  @CsvSource({"true, 154", "false, 54"})
  void aMissInTheMapNeedNotHoldUpOtherReads(boolean holds, long us) {
    long[] completions =
        Drive.completions(
            PLAIN + ",mapping-cache=1MiB,mapping-miss-holds-die=" + holds,
            Drive.read(0, 0, 4096),
            Drive.read(1_000_000, 4 * MIB, 4096),
            Drive.read(1_000_000, 0, 4096));
    assertThat(completions[1]).isEqualTo(1_104_000);
    assertThat(completions[2]).isEqualTo(1_000_000 + us * 1000);
  }

  @ParameterizedTest
  @CsvSource({"true, 584", "false, 2754"})
  void aDriveMaySuspendOnlyErases(boolean programs, long us) {
    long[] completions =
        Drive.completions(
            PLAIN + ",size=1GiB,channels=1,dies-per-channel=1,suspend-programs=" + programs,
            Drive.write(0, 0, 64 << 10),
            Drive.read(500_000, MIB, 4096));
    assertThat(completions[1]).isEqualTo(us * 1000);
  }
}
