package dev.fermata.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** Guests in this JVM. */
@ExtendWith(Leftovers.class)
@Tag("built")
class RunIT {
  private static final String READS = "dd if=/dev/vda of=/dev/null bs=4k iflag=direct count=100";
  private static final Device SMALL = Device.of("fixed,size=256MiB");

  @TempDir Path scratch;

  /** A program for the guest. */
  static final class Echo {
    public static void main(String[] arguments) throws IOException {
      Files.writeString(Path.of("/mnt/f"), String.join("|", arguments));
      System.out.print(Files.readString(Path.of("/mnt/f")));
      System.exit(3);
    }
  }

  private static Run limited(Command command) {
    return Run.of(command).on(SMALL).countedClock().timeout(Duration.ofMinutes(3));
  }

  private static Run raw(String script) {
    return limited(Command.shell(script)).fileSystem(Run.FileSystem.NONE);
  }

  @Test
  void aRunTakesItsSettingsAndGivesItsFigures() throws Exception {
    Path shared = Files.createDirectory(scratch.resolve("shared"));
    RunResult result =
        raw("cat - /run/made; echo out >%s/f; %s".formatted(shared, READS))
            .on(Device.of("fixed,latency=5ms"), SMALL)
            .setup(Command.of("sh", "-c", "echo \"$0\" >/run/made", "it's $one word"))
            .input(Files.writeString(scratch.resolve("input"), "given\n"))
            .share(shared)
            .memoryBytes(128 << 20)
            .option("scheduler", "none")
            .powerCut(PowerCut.after(Duration.ofHours(1)))
            .resultsIn(scratch.resolve("out"))
            .execute()
            .requireSuccess();
    assertThat(result.output()).isEqualTo("given\nit's $one word\n");
    assertThat(result.errorOutput()).contains("100+0 records out");
    assertThat(shared.resolve("f")).hasContent("out");
    assertThat(result.disks()).extracting(DiskResult::reads).containsExactly(100L, 0L);
    assertThat(result.virtualTime()).isBetween(Duration.ofMillis(500), Duration.ofMillis(530));
    assertThat(result.diskWaitTime()).isBetween(Duration.ofMillis(495), Duration.ofMillis(500));
    assertThat(result.cpuUtilization()).isBetween(1e-4, 0.06);
    assertThat(result.powerWasCut()).isFalse();
    assertThat(result.warnings()).anyMatch(warning -> warning.startsWith("the power was not cut"));
    assertThat(result.summaryJson())
        .contains("\"memory_bytes\" : 134217728", "\"scheduler\" : \"none\"")
        .containsPattern("\"fermata_version\" : \"\\d+\\.\\d+\\.\\d+\"");
    assertThat(scratch.resolve("out/report.html")).content().contains("function drawChart");
  }

  @Test
  void aLaterRunFindsWhatAPowerCutHasLeft() throws Exception {
    Device disk = SMALL.storedIn(scratch.resolve("a, b"));
    RunResult cut =
        limited(Command.shell("echo one >/mnt/kept; sync; echo two >/mnt/lost"))
            .on(disk)
            .powerCut(PowerCut.atEnd())
            .execute();
    assertThat(cut.powerWasCut()).isTrue();
    assertThat(cut.disks().getFirst().flushes()).isPositive();
    assertThat(limited(Command.of("ls", "/mnt")).on(disk).execute().output().lines())
        .containsExactly("kept", "lost+found");
  }

  @Test
  void aClassOfThisJvmRunsInTheGuest() throws Exception {
    RunResult result = limited(Command.java(Echo.class, "a b", "'c")).execute();
    assertThat(result.output()).isEqualTo("a b|'c");
    assertThat(result.exitCode()).isEqualTo(3);
    assertThatThrownBy(result::requireSuccess)
        .isInstanceOf(RunFailedException.class)
        .hasMessageContaining("exit status was 3");
  }

  @Test
  void runsOnVirtualThreadsShareTheJvmAndDoNotDisturbEachOther() throws Exception {
    List<Callable<RunResult>> runs =
        IntStream.range(0, 4)
            .<Callable<RunResult>>mapToObj(
                i -> raw(READS).on(SMALL.with("latency", (1 + i % 2) + "ms"))::execute)
            .toList();
    try (ExecutorService pool = Executors.newVirtualThreadPerTaskExecutor()) {
      List<Duration> times =
          pool.invokeAll(runs).stream().map(Future::resultNow).map(Result::virtualTime).toList();
      assertThat(times.subList(0, 2)).isEqualTo(times.subList(2, 4));
      assertThat(times.get(1).minus(times.get(0)))
          .isCloseTo(Duration.ofMillis(100), Duration.ofMillis(1));
    }
  }

  @Test
  void anInterruptEndsOneRunAndSparesAnotherOnTheSameBase() throws Exception {
    Path base = Files.write(scratch.resolve("base"), "x".repeat(1 << 20).getBytes(UTF_8));
    Device branch = Device.of("fixed").with("base", base.toString());
    Path done = scratch.resolve("done");
    String reading =
        "echo on; until [ -e %s ]; do " + READS + " 2>/dev/null; done; head -c 3 /dev/vda";
    ByteArrayOutputStream first = new ByteArrayOutputStream();
    ByteArrayOutputStream second = new ByteArrayOutputStream();
    // A pool's own thread may outlast its closing, and would be taken for a leftover.
    try (ExecutorService pool = Executors.newVirtualThreadPerTaskExecutor()) {
      Future<RunResult> spared =
          pool.submit(
              raw(reading.formatted(done)).on(branch).share(scratch).copyOutputTo(first)::execute);
      Interrupts.assertEnds(
          raw(reading.formatted("/never")).on(branch).copyOutputTo(second)::execute,
          () -> first.size() > 0 && second.size() > 0);
      Files.createFile(done);
      assertThat(spared.get().requireSuccess().output()).isEqualTo("on\nxxx");
    }
  }

  @Test
  void whatCannotStartIsAnException() {
    assertThatThrownBy(limited(Command.of("no-such-program"))::execute)
        .isExactlyInstanceOf(FermataException.class)
        .hasMessageContaining("command not found");
    assertThatThrownBy(raw("true").memoryBytes(5)::execute).hasMessageContaining("--memory");
    assertThatThrownBy(raw("true").timeout(Duration.ofSeconds(-1))::execute)
        .hasMessageContaining("--timeout");
    assertThatThrownBy(raw("true").timeout(Duration.ofSeconds(Long.MAX_VALUE))::execute)
        .hasMessageContaining("--timeout");
    assertThatThrownBy(raw("true").powerCut(PowerCut.atWrite(0))::execute)
        .hasMessageContaining("--power-cut");
    assertThatThrownBy(raw("true").cpus(2).option("kernel", "stock")::execute)
        .hasMessageContaining("--kernel built");
    assertThatThrownBy(raw("true").input(scratch)::execute).hasMessageContaining("not a file");
    assertThatThrownBy(() -> Command.of("a\0b")).hasMessageContaining("NUL");
  }

  @Test
  void aGuestThatFailsIsAnExceptionWithTheRunSoFar() {
    RunFailedException setup =
        catchThrowableOfType(
            RunFailedException.class, raw("true").setup(Command.shell("echo why; false"))::execute);
    assertThat(setup).hasMessageContainingAll("--setup failed", "\nwhy");
    assertThat(setup.result().exitCode()).isEqualTo(125);
    RunFailedException late =
        catchThrowableOfType(
            RunFailedException.class,
            raw("while :; do sleep 1; done").timeout(Duration.ofSeconds(1))::execute);
    assertThat(late.result().exitCode()).isEqualTo(124);
  }

  @Test
  @Tag("heavy")
  void onlyTheEndOfAVastOutputIsKept() throws Exception {
    RunResult result = raw("head -c 30M /dev/zero; echo end").execute();
    assertThat(result.output().length()).isEqualTo(16 << 20);
    assertThat(result.output().endsWith("\0end\n")).isTrue();
    assertThat(result.warnings()).anyMatch(warning -> warning.contains("last 16 MiB"));
  }

  /** The recipe in the jar must lead to the kernel that the command line has built. */
  @Test
  @Tag("heavy")
  void theBuiltKernelIsFoundAndCalibrated() throws Exception {
    RunResult result = Run.of(Command.of("nproc")).on(SMALL).cpus(3).execute();
    assertThat(result.output()).isEqualTo("3\n");
    assertThat(result.estimatedError()).isPositive();
    assertThat(result.notes()).noneMatch(note -> note.contains("building"));
  }
}
