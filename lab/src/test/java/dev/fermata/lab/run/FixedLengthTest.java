package dev.fermata.lab.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FixedLengthTest {
  @ParameterizedTest
  @CsvSource({
    "pgbench -c 4 -T 10 db, 10.3, 10",
    "pgbench -T10; pgbench -S -T 20, 30.5, 30",
    "fio --runtime=1m --time_based, 60.2, 60",
    "sysbench --time=5 run, 5.1, 5",
    "timeout 3s yes, 3, 3",
    "fio --runtime=60, 12, 0",
    "initdb; pgbench -T 10, 19, 0",
    "xz -T 2 file, 2.1, 0",
    "sleep 10; cp a b, 10.5, 0",
    "cat /proc/kmsg, 1, 0"
  })
  void itIsFoundOnlyIfTheRunTookThatLong(String command, double tookSeconds, long fixedSeconds) {
    assertThat(FixedLength.of(List.of("sh", "-c", command), Math.round(tookSeconds * 1e9)))
        .isEqualTo(fixedSeconds * 1_000_000_000);
  }

  @Test
  void itMayBeInAJobFile(@TempDir Path scratch) throws IOException {
    Path job = Files.writeString(scratch.resolve("job.fio"), "[a]\r\nruntime=7\r\ntime_based\r\n");
    assertThat(FixedLength.of(List.of("fio", job.toString()), 7_100_000_000L))
        .isEqualTo(7_000_000_000L);
  }
}
