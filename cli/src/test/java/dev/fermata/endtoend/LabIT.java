package dev.fermata.endtoend;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.config.Options;
import dev.fermata.fs.FileSystemType;
import dev.fermata.guest.ClockSettings;
import dev.fermata.guest.RunOptions;
import dev.fermata.guest.power.PowerCut;
import dev.fermata.lab.DiskOptions;
import dev.fermata.lab.Installation;
import dev.fermata.lab.Observer;
import dev.fermata.lab.replay.ReplayOptions;
import dev.fermata.lab.run.Runner;
import dev.fermata.lab.summary.RunSummary;
import dev.fermata.lab.sweep.LocalExecutor;
import dev.fermata.lab.sweep.Plan;
import dev.fermata.lab.sweep.Reuse;
import dev.fermata.lab.sweep.Sweep;
import dev.fermata.lab.sweep.SweepOptions;
import dev.fermata.lab.sweep.SweepResult;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Runs and sweeps that are called from Java, and what reaches their results. */
class LabIT extends EndToEnd {
  private static final Installation INSTALLATION =
      new Installation(Launch.ROOT.resolve("guest/target/native"), Launch.LAUNCHER);

  @Test
  void aRunGivesATypedResultThatHoldsEveryOption() throws IOException {
    Options options =
        Options.NONE
            .with(DiskOptions.DISK, "fixed,latency=5ms")
            .with(RunOptions.FILE_SYSTEM, FileSystemType.NONE)
            .with(RunOptions.CLOCK, ClockSettings.Mode.COUNTED)
            .with(RunOptions.MEMORY, 256L << 20)
            .with(RunOptions.TIMEOUT, TimeUnit.MINUTES.toNanos(2))
            .with(RunOptions.POWER_CUT, new PowerCut(PowerCut.Kind.WRITE, 1));
    ByteArrayOutputStream output = new ByteArrayOutputStream();
    RunSummary summary =
        Runner.of(INSTALLATION, options, List.of("sh", "-c", directReads(100)), Observer.SILENT)
            .run(
                (_, bytes) -> output.writeBytes(bytes.toArray(JAVA_BYTE)),
                Optional.of(scratch.resolve("out")))
            .summary();
    assertThat(output.toString(UTF_8)).contains("100+0 records out");
    assertThat(summary.disks().getFirst().reads()).isEqualTo(100);
    assertThat(summary.totals().virtualSeconds().doubleValue()).isBetween(0.5, 0.53);
    assertThat(summary.options())
        .hasSameSizeAs(RunOptions.ALL.names())
        .containsEntry("memory_bytes", 256L << 20);
    assertThat(summary().at("/options/power_cut").asText()).isEqualTo("write:1");
    assertThat(summary().at("/warnings"))
        .filteredOn(warning -> !warning.asText().contains("rdtsc"))
        .singleElement()
        .satisfies(warning -> assertThat(warning.asText()).startsWith("the power was not cut"));
    assertThat(scratch.resolve("out/report.html")).content().contains("<li>The power was not cut");
  }

  @Test
  @Tag("parallel")
  void everyOptionOfARunIsInTheHelpOfRunAndSweep() throws IOException {
    for (String command : List.of("run", "sweep")) {
      assertThat(fermata(command, "--help").finish().succeeded().out)
          .contains(
              Runner.OPTIONS.options().stream()
                  .map(option -> option.dashed() + (option.isFlag() ? " " : "="))
                  .toList());
    }
  }

  @Test
  @Tag("parallel")
  void aSweepMarksTheRowsWhoseRunsWereWarnedOf() throws IOException {
    Plan plan =
        Plan.of(List.of())
            .with(Options.NONE.with(DiskOptions.DISK, "fixed,latency=1ms"))
            .varying(
                ReplayOptions.LOAD,
                List.of(
                    "random-read-small,requests=100", "random-read-small,requests=50,length=4KB"));
    List<String> said = new ArrayList<>();
    SweepResult result =
        new Sweep(INSTALLATION, plan, said::add)
            .run(scratch.resolve("s"), new LocalExecutor(2), Reuse.DEFAULT);
    assertThat(result.entries())
        .extracting(entry -> entry.seconds().mean())
        .containsExactly(0.1, 0.05);
    assertThat(result.entries().getFirst().warnings()).isEmpty();
    String warning = result.entries().getLast().warnings().getFirst();
    assertThat(warning).contains("KiB");
    assertThat(result.table().lines().map(line -> line.endsWith("[1]")))
        .containsExactly(false, false, true);
    assertThat(said).contains("[1] " + warning);
    assertThat(rows("s")).extracting(row -> row.get("warnings")).containsExactly("", warning);
    assertThat(scratch.resolve("s/report.html")).content().contains("[1] length");
  }

  @Test
  @Tag("parallel")
  void aFailedRunKeepsItsOwnLastWordsBesideItsWarnings() {
    Plan plan =
        Plan.of(List.of("sh", "-c", "echo no luck >&2; exit 3"))
            .with(
                Options.NONE
                    .with(RunOptions.FILE_SYSTEM, FileSystemType.NONE)
                    .with(RunOptions.POWER_CUT, new PowerCut(PowerCut.Kind.WRITE, 1))
                    .with(SweepOptions.REPEAT, Optional.of(1L)));
    SweepResult.Entry entry =
        new Sweep(INSTALLATION, plan, Observer.SILENT)
            .run(scratch.resolve("s"), new LocalExecutor(1), Reuse.DEFAULT)
            .entries()
            .getFirst();
    assertThat(entry.failures()).containsExactly("exit status 3: no luck");
    assertThat(entry.warnings())
        .filteredOn(warning -> !warning.contains("rdtsc"))
        .singleElement()
        .asString()
        .startsWith("the power was not cut");
  }
}
