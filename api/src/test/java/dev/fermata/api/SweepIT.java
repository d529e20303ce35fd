package dev.fermata.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** Sweeps, whose runs are started from this JVM's jars. */
@ExtendWith(Leftovers.class)
@Tag("built")
class SweepIT {
  @TempDir Path scratch;

  private static Run running(String script) {
    return Run.of(Command.shell(script))
        .on(Device.of("fixed,size=256MiB"))
        .countedClock()
        .timeout(Duration.ofMinutes(3));
  }

  @Test
  void replaysAreVariedAndTheirFilesKept() throws Exception {
    Path out = scratch.resolve("it's out");
    SweepResult result =
        Sweep.of(Replay.ofLoad("random-read-small,requests=100").on(Device.of("fixed")))
            .vary("disk.latency", "1ms..2ms")
            .option("title", "Two disks")
            .resultsIn(out)
            .execute();
    assertThat(result.failures()).isEmpty();
    assertThat(result.rows())
        .extracting(SweepResult.Row::values)
        .containsExactly(Map.of("disk.latency", "1ms"), Map.of("disk.latency", "2ms"));
    assertThat(result.rows()).extracting(row -> row.seconds().mean()).containsExactly(0.1, 0.2);
    assertThat(result.rows().getFirst().seconds().ci95()).isNaN();
    assertThat(out.resolve("report.html")).content().contains("Two disks");
  }

  @Test
  void needsAreJudgedAndALimitIsFound() throws Exception {
    Sweep sweep =
        Sweep.of(Replay.ofLoad("random-read-small,requests=100").on(Device.of("fixed")))
            .requireBelow("seconds", 0.25)
            .requireAbove("requests", 99);
    SweepResult varied = sweep.vary("disk.latency", "2ms", "3ms").execute();
    assertThat(varied.rows())
        .extracting(SweepResult.Row::verdict)
        .containsExactly(SweepResult.Verdict.MEETS, SweepResult.Verdict.MISSES);
    assertThatThrownBy(varied::limit).hasMessageContaining("no limit");
    SweepResult.Row limit = sweep.find("disk.latency", "2ms", "3ms").execute().limit();
    assertThat(limit.column("mean_response_us").mean()).isBetween(2500 / 1.05, 2500.0);
  }

  @Test
  void syncsAreTimedAndComparedAcrossRuns() throws Exception {
    String sync = "dd if=/dev/zero of=/mnt/f count=1 conv=fsync;";
    Syncs one = running(sync).resultsIn(scratch.resolve("one")).execute().syncs();
    Syncs two = running(sync + sync).resultsIn(scratch.resolve("two")).execute().syncs();
    assertThat(List.of(one.count(), two.count())).containsExactly(1L, 2L);
    assertThat(one.p99()).isPositive().isEqualTo(one.max());
    Comparison change = Comparison.of(scratch.resolve("one"), scratch.resolve("two"));
    assertThat(change.changes()).contains(new Comparison.Change("", "syncs", 1, 2));
    assertThat(change.limit("syncs", 100).violations()).isEmpty();
    assertThat(change.limit("syncs", 99.5).violations())
        .containsExactly("syncs grew by 100%, from 1 to 2, and the limit is 99.5%");
    assertThatThrownBy(change.limit("sync", 1)::violations)
        .isInstanceOf(FermataException.class)
        .hasMessageContaining("'syncs'");
  }

  @Test
  void aCheckFindsWhatAPowerCutHasTaken() throws Exception {
    SweepResult result =
        Sweep.of(running("echo 7 >/mnt/f; echo promised; sleep 1; sync; sleep 1"))
            .varyPowerCut(
                List.of(
                    PowerCut.after(Duration.ofMillis(500)),
                    PowerCut.atWrite(9999),
                    PowerCut.after(Duration.ofMillis(1500))))
            .check(Command.shell("read said; cat /mnt/f || { echo \"$said, and lost\"; false; }"))
            .metric("kept", "^(\\d)$")
            .execute();
    assertThat(result.failures())
        .satisfiesExactly(
            lost ->
                assertThat(lost)
                    .isEqualTo(
                        "power-cut=500ms: the check failed with status 1: promised, and lost"),
            missed -> assertThat(missed).startsWith("power-cut=write:9999: the power was not cut"));
    SweepResult.Row whole = result.rows().getLast();
    assertThat(whole.metric("kept").mean()).isEqualTo(7);
    assertThatThrownBy(() -> whole.metric("kep")).hasMessageContaining("'kept'");
  }

  @Test
  void anInterruptEndsEveryRunAndASecondSweepIsKeptOutMeanwhile() throws Exception {
    Path out = scratch.resolve("out");
    Path marks = Files.createDirectory(scratch.resolve("marks"));
    Sweep sweep =
        Sweep.of(running(": >%s/$N; while :; do sleep 1; done".formatted(marks)).share(marks))
            .vary("env.N", "1..3")
            .jobs(2)
            .resultsIn(out);
    Interrupts.assertEnds(
        sweep::execute,
        () -> {
          if (marks.toFile().list().length < 2) {
            return false;
          }
          assertThatThrownBy(sweep::execute).hasMessageContaining("another command is writing");
          return true;
        });
    assertThat(marks.toFile().list()).containsExactlyInAnyOrder("1", "2");
    assertThat(ProcessHandle.allProcesses())
        .noneMatch(process -> process.info().commandLine().orElse("").contains(out.toString()));
  }

  @Test
  void aSweepFileIsReadAndItsOptionsCanBeChanged() throws Exception {
    Path file =
        Files.writeString(
            scratch.resolve("sweep.toml"), "load = 'random-read-small,requests=10'\nrepeat = 9\n");
    SweepResult.Estimate seconds =
        Sweep.fromFile(file)
            .varyDevice(List.of(Device.of("fixed,latency=3ms")))
            .repeat(2)
            .execute()
            .rows()
            .getFirst()
            .seconds();
    assertThat(seconds.count()).isEqualTo(2);
    assertThat(List.of(seconds.min(), seconds.max(), seconds.ci95()))
        .containsExactly(.03, .03, 0.0);
  }

  @Test
  void noSettingIsIgnored() {
    Run run = running("true");
    assertThatThrownBy(() -> Sweep.of(run.resultsIn(scratch))).hasMessageContaining("resultsIn");
    assertThatThrownBy(() -> Sweep.of(run).vary("memory")).isInstanceOf(FermataException.class);
    assertThatThrownBy(() -> Sweep.of(run).jobs(0)).isInstanceOf(FermataException.class);
    assertThatThrownBy(Sweep.of(run).vary("depth", "1", "2")::execute)
        .isInstanceOf(FermataException.class)
        .hasMessageContaining("no effect");
  }
}
