package dev.fermata.endtoend;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Quantities as people type them. */
@Tag("parallel")
class QuantitiesIT extends EndToEnd {
  @Test
  void aReplaySaysOnceHowItReadEach() throws IOException {
    Files.writeString(scratch.resolve("d.toml"), "extends = 'fixed'\nblock-size = '4K'\n");
    String replay = "$FERMATA replay --disk d.toml --out out --load random-read-small,";
    assertThat(onHost(replay + "length=4K,requests=10k --depth 1k").err.lines())
        .containsExactlyInAnyOrder(
            "fermata: read 4K as 4 KiB (4,096 bytes)",
            "fermata: read 10k as 10,000",
            "fermata: read 1k as 1,000");
    assertThat(summary("/disks/0/bytes_read")).isEqualTo(40_960_000);
    assertThat(onHost(replay + "length=4KB,requests=10").err).contains("did you mean 4KiB?");
    assertThat(summary("/disks/0/bytes_read")).isEqualTo(40_000);
  }

  @Test
  @Tag("heavy")
  void soDoASweepAnImageAndARun() throws IOException {
    String sweep =
        "$FERMATA sweep --disk fixed,latency=0 --load random-read-small,length=512K,requests=4"
            + " --vary disk.bandwidth=512K/s..1M/s..512K/s --out sweep";
    assertThat(onHost(sweep).err)
        .containsOnlyOnce("read 1024K/s as")
        .containsOnlyOnce("read 512K as");
    assertThat(rows("sweep").stream().map(row -> Double.valueOf(row.get("mean_seconds"))))
        .containsExactly(4.0, 2.0);
    assertThat(onHost("$FERMATA image create a.img --size 1.5G").err).contains("1,610,612,736");
    Launch.Result run =
        inGuest("--fs none --memory 128m --disk fixed,store=a.img", "cat /sys/block/vda/size");
    assertThat(run.out).isEqualTo("3145728\n");
    assertThat(run.err).containsOnlyOnce("read 128m as 128 MiB (134,217,728 bytes)");
  }
}
