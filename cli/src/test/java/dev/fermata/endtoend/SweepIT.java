package dev.fermata.endtoend;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Sweeps, on this machine and under Slurm. */
@Tag("parallel")
class SweepIT extends WithServers {
  private static final String LOAD = "--load random-read-small,requests=100 ";

  private List<Double> column(String name) throws IOException {
    return rows("sweep").stream().map(row -> Double.valueOf(row.get(name))).toList();
  }

  @Test
  void itRunsTheCrossProductAndTakesAMetric() throws IOException {
    String out =
        onHost(
                "$FERMATA sweep --clock counted --fs none --disk fixed,latency=10ms --vary disk.speed=1,5 --vary env.COUNT=100,200 --metric 'records=(\\d+)\\+0 records in' --out sweep -- sh -c '"
                    + directReads(1).replace("=1", "=$COUNT")
                    + "'")
            .out;
    assertThat(Files.readString(scratch.resolve("sweep/results.csv")))
        .startsWith("disk.speed,env.COUNT,runs,mean_seconds,ci95_seconds,");
    assertThat(column("mean_records")).containsExactly(100.0, 200.0, 100.0, 200.0);
    assertThat(column("runs")).containsOnly(1.0);
    List<Double> seconds = column("mean_seconds");
    IntStream.range(0, 4)
        .forEach(i ->
            assertThat(seconds.get(i)).isCloseTo(List.of(1.0, 2.0, 0.2, 0.4).get(i), within(0.05)));
    assertThat(column("speedup").getLast()).isBetween(4.4, 5.1);
    assertThat(out.lines()).hasSize(5);
    assertThat(scratch.resolve("sweep/runs/004-5-200/1/report.html")).exists();
  }

  @Test
  @Tag("heavy")
  void aFileSweepsOverReplaysWithPathsOfItsOwn() throws IOException {
    Files.writeString(
        Files.createDirectory(scratch.resolve("study")).resolve("drive.toml"),
        "extends = 'fixed'\nlatency = '4ms'\n");
    Files.writeString(
        scratch.resolve("study/sweep.toml"),
        """
        prepare = 'printf "0 0 0 8 1\\n100 0 64 8 1\\n" >trace'
        replay = "trace"
        trace-format = "disksim"
        disk = "drive.toml"
        repeat = "auto"
        [vary]
        disk.speed = [1, 4]
        """);
    onHost("$FERMATA sweep study/sweep.toml --out sweep");
    assertThat(column("mean_seconds")).containsExactly(0.104, 0.101);
    assertThat(column("runs")).as("Wu's least").containsOnly(10.0);
    assertThat(column("ci95_seconds")).allMatch(interval -> interval < 1e-12);
    assertThat(
            onHost(
                    "sed -i s/4ms/8ms/ study/drive.toml; $FERMATA sweep study/sweep.toml --extend --repeat 1 --out sweep")
                .err)
        .contains("a device has changed");
    assertThat(column("mean_seconds")).containsExactly(0.108, 0.102);
  }

  @Test
  void noRunSeesAnothersWrites() throws IOException {
    inGuest("--disk fixed,size=64MiB,store=raw", "echo old >/mnt/f");
    onHost(
        "cp raw before; $FERMATA sweep --disk fixed,store=raw --setup 'echo set >>/mnt/f' --repeat 2 --out sweep -- sh -c 'cat /mnt/f; echo run >>/mnt/f'; cmp raw before");
    assertThat(onHost("cat sweep/runs/*/*/stdout").out).isEqualTo("old\nset\n".repeat(2));
  }

  @Test
  void aRunOfASweepIsTheSameAsOneByItself() throws IOException {
    // The set-up leaves a setting of the network, a time stamp, and data in the drive's cache.
    String run =
        "--clock counted --disk sata-ssd,size=8GiB --setup 'echo 77 >/proc/sys/net/ipv4/ip_default_ttl; seq 9999 >/mnt/f; sleep 9'"
            + " --out %s -- sh -c 'cat /proc/sys/net/ipv4/ip_default_ttl /proc/uptime; gzip /mnt/f; sync'";
    onHost("$FERMATA sweep " + run.formatted("sweep"));
    // The counted clock charges for the environment too, so this gets what a sweep's script adds.
    String variables = "FERMATA_SWEEP=$PWD/sweep OLDPWD=$PWD ";
    String alone = onHost(variables + "$FERMATA run " + run.formatted("out")).out;
    assertThat(alone).startsWith("77\n");
    assertThat(scratch.resolve("sweep/runs/001/1/stdout")).content().isEqualTo(alone);
    assertThat(csv("sweep/runs/001/1/requests.csv")).isEqualTo(csv("out/requests.csv"));
  }

  @Test
  @Tag("heavy")
  void faultsSpareTheSetUpAndTheCheck() throws IOException {
    onHost(
        "$FERMATA sweep --disk fixed,size=64MiB,layers=faults,faults-die-at=0s --setup 'echo kept >/mnt/f' --check 'grep kept /mnt/f' --repeat 1 --out sweep -- sh -c '! cat /mnt/f'");
    assertThat(scratch.resolve("sweep/runs/001/1/check.log")).content().contains("kept");
  }

  @Test
  @Tag("heavy")
  void aFailedRunStaysVisibleBesideTheRest() throws IOException {
    String sweep =
        "$FERMATA sweep --fs none --vary 'env.X==1+1,b' --repeat 1 --out sweep %s -- sh -c '[ $X = b -o -e mended ] || { echo =boom >&2; exit 3; }'";
    host(sweep.formatted(""))
        .finish()
        .failedWith(1, "a run with 'env.X==1+1' failed: exit status 3: =boom");
    assertThat(rows("sweep").getFirst())
        .containsEntry("env.X", "'=1+1")
        .containsEntry("failed_runs", "1")
        .containsEntry("mean_seconds", "");
    assertThat(rows("sweep").getLast()).containsEntry("runs", "1");
    assertThat(onHost("touch mended; " + sweep.formatted("--retry-failed")).err)
        .contains("include 1 run from an earlier start");
    assertThat(column("runs")).containsOnly(1.0);
  }

  @Test
  @Tag("heavy")
  void aRunWithoutAUsableResultIsAFailureAndNeverANumber() throws IOException {
    String sweep =
        "$FERMATA sweep --fs none --vary env.SAY=nothing,rate=fast,rate=7 --metric 'rate=rate=(.*)' --repeat 1 --out sweep -- sh -c 'echo $SAY'";
    assertThat(host(sweep).finish().status).isOne();
    assertThat(rows("sweep")).extracting(row -> row.get("mean_rate")).containsExactly("", "", "7");
    assertThat(rows("sweep").get(0).get("error")).contains("no match for the metric rate");
    assertThat(rows("sweep").get(1).get("error")).contains("the metric rate: ", "fast");

    onHost("truncate -s 100 sweep/runs/003-*/1/summary.json");
    assertThat(host(sweep.replace(" -- ", " --extend -- ")).finish().status).isOne();
    assertThat(rows("sweep").getLast()).containsEntry("mean_rate", "");
    assertThat(rows("sweep").getLast().get("error")).contains("cannot be read", "--retry-failed");
  }

  @Test
  void aFinishedSweepIsDoneAgainSinceAnyInputMayHaveChanged() throws IOException {
    String sweep = "$FERMATA sweep --clock counted --fs none --out sweep -- sh script";
    onHost("echo '. ./unnamed' >script; echo true >unnamed; " + sweep);
    host("echo 'exit 3' >unnamed; " + sweep).finish().failedWith(1, "exit status 3");
    assertThat(column("failed_runs")).containsExactly(1.0);
    assertThat(rows("sweep/earlier/1").getFirst()).containsEntry("failed_runs", "0");
  }

  @Test
  void aSweepIsExtendedOnlyWhileItsTraceIsTheSame() throws IOException {
    String sweep =
        "$FERMATA sweep --disk fixed,latency=1ms --replay trace --format disksim --extend --out sweep --repeat ";
    onHost("echo 0 0 0 8 1 >trace; " + sweep + 1);
    assertThat(onHost(sweep + 2).err).contains("resuming after 1 run");
    assertThat(onHost("echo 9 0 0 8 1 >>trace; " + sweep + 1).err).contains("trace has changed");
    assertThat(column("mean_seconds")).containsExactly(0.010);
  }

  @Test
  void theUsersFilesAreNotOverwritten() throws IOException {
    host("echo mine >job.sh; $FERMATA sweep " + LOAD + "--out .")
        .finish()
        .failedWith(2, "job.sh was not written by Fermata");
    assertThat(scratch.resolve("job.sh")).hasContent("mine");
    assertThat(scratch.resolve("sweep.json")).doesNotExist();
  }

  @Test
  void aCheckStopsAtItsFirstErrorAndMeetsARepairedExt2() throws IOException {
    // The new directory entry reaches the disk, and the inode that it names does not.
    host("""
    $FERMATA sweep --clock counted --fs ext2 --disk fixed,size=64MiB,write-cache=false \\
      --setup 'mkdir /mnt/d' --power-cut end --out sweep \\
      --check 'ls -l /mnt/d; sh -c "echo listed; exit 7"; true' \\
      -- sh -c ': >/mnt/d/f; sync /mnt/d'
    """)
        .finish()
        .failedWith(1, "the check failed with status 7: listed");
    assertThat(scratch.resolve("sweep/runs/001/1/check.log")).content().contains("e2fsck");
  }

  @Test
  void writebackIsInTheTableAndTheHeadline() throws IOException {
    String table =
        onHost(
                "$FERMATA sweep --clock counted --disk fixed,size=256MiB,latency=0 --vary disk.bandwidth=10MB/s,100MB/s"
                    + " --out sweep -- dd if=/dev/zero of=/mnt/f bs=1MB count=20")
            .out;
    assertThat(column("writeback_seconds").getFirst()).isCloseTo(2.0, withinPercentage(5));
    assertThat(column("writeback_seconds").getLast()).isCloseTo(0.2, withinPercentage(5));
    assertThat(column("flushes")).containsOnly(0.0);
    assertThat(table).contains("writeback  speed-up with it").containsPattern(" 2\\.0\\d s ");
    assertThat(scratch.resolve("sweep/report.html"))
        .content()
        .containsPattern(
            "<h1>disk.bandwidth=100MB/s is 9\\.\\d+x as fast as .* against 2\\.0\\d s with writeback");
    assertThat(scratch.resolve("sweep/runs/001-10MB-s/1/report.html"))
        .content()
        .containsPattern("<h1.*, and then 2\\.0\\d s of writeback");
  }

  @ParameterizedTest
  @CsvSource({"TERM, 143, false", "KILL, 137, false", "KILL, 137, true"})
  @Tag("heavy")
  void anInterruptionEndsItsGuestsAndItResumesUnlessItsScriptHasChanged(
      String signal, int status, boolean edited) throws IOException {
    Files.writeString(
        scratch.resolve("script"),
        "echo $N >>marks/log; while [ $N = 2 ] && [ ! -e go ]; do echo waits; sleep 1; done");
    Path log = Files.createDirectory(scratch.resolve("marks")).resolve("log");
    String sweep =
        "exec $FERMATA sweep --clock counted --fs none --share marks --vary env.N=1,2 --jobs 1 --out sweep -- sh -c 'sh script'";
    Launch first = host(sweep).start();
    Launch.await(() -> log.toFile().length() == 4);
    host(sweep).finish().failedWith(2, "another command is writing");
    List<ProcessHandle> guests = first.handle().descendants().toList();
    assertThat(guests).isNotEmpty();
    onHost("kill -" + signal + " " + first.handle().pid());
    assertThat(first.finish().status).isEqualTo(status);
    // A process that has ended has no program, even if nobody has reaped it.
    Launch.await(() -> guests.stream().allMatch(guest -> guest.info().command().isEmpty()));

    assertThat(onHost((edited ? "echo >>script; " : "") + "touch go; " + sweep).err)
        .contains(edited ? "script has changed" : "resuming after 1 run");
    assertThat(log).hasContent(edited ? "1\n2\n1\n2" : "1\n2\n2");
    host(sweep.replace("1,2", "1,3")).finish().failedWith(2, "holds the runs of another sweep");
  }

  @Test
  @Tag("heavy")
  void aCommandOnTheHostCanRunAgainstAServedDisk() throws IOException {
    onHost(
        "$FERMATA sweep --over serve --disk fixed,latency=100ms --repeat 1 --out sweep -- sh -c 'qemu-io -f raw -c \"read 0 4k\" -c \"read 0 4k\" \"$FERMATA_NBD\"'");
    assertThat(column("mean_seconds").getFirst()).isGreaterThanOrEqualTo(0.2);
    assertThat(column("requests").getFirst()).isGreaterThanOrEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
              --vary cpu-sped=1,2 -- true                        | did you mean 'cpu-speed'
              --vary disk.sped=1,2 -- true                       | did you mean 'speed'
              --vary memory=1GiB,1MiB -- true                    | with 'memory=1MiB': --memory
              --vary cpu-speed=1,1 -- true                       | one twice
              --vary cpu-speed=9..1 -- true                      | must rise
              --vary env.A=1..999 --vary env.B=1..999 -- true    | the limit is 100,000
              --vary cpu-speed=1,2 --load random-read-small      | no effect in a sweep over replay
              --vary cpu-speed=1,2                               | nothing to run
              --repeat 3 --max-repeat 9 -- true                  | cap for --repeat auto
              --metric x=[0-9]+ -- true                          | has no group
              --disk fixed,store=absent -- true                  | --keep-disks
              --slurm-option=-x -- true                          | add --executor slurm
              absent.toml                                        | not one sweep file
          -- no-such-program                                 | command not found
          """)
  @Tag("heavy")
  void mistakesAreNamedBeforeAnythingRuns(String arguments, String message) throws IOException {
    host("set -f; $FERMATA sweep --out sweep " + arguments).finish().failedWith(2, message);
    assertThat(scratch.resolve("sweep/runs")).doesNotExist();
  }

  @Test
  @Tag("heavy")
  @Tag("alone")
  void slurmDoesTheSameRuns() throws IOException {
    String sweep =
        "$FERMATA sweep --clock counted --disk sd-card,size=64MiB --setup 'seq 99999 >/mnt/f' --vary disk.speed=1,4 --vary env.FILE=f,absent -- sh -c 'cat /mnt/$FILE'";
    Files.writeString(
        scratch.resolve("script"),
        sweep.replace(" -- ", " --executor slurm --slurm-option=--comment=marked --out sweep -- ")
            + " || echo status $?; scontrol show job");
    Launch.Result result = onHost(Launch.ROOT + "/cli/src/test/sh/with-slurm sh script");
    assertThat(result.out).contains("status 1", "ArrayTaskId=3", "Comment=marked");
    assertThat(result.err).contains("submitted 4 runs as Slurm job");
    assertThat(column("failed_runs")).containsExactly(0.0, 1.0, 0.0, 1.0);
    assertThat(host(sweep.replace(" -- ", " --out local -- ")).finish().status).isEqualTo(1);
    assertThat(Double.valueOf(rows("sweep").get(2).get("mean_seconds")))
        .isCloseTo(Double.valueOf(rows("local").get(2).get("mean_seconds")), withinPercentage(2));
  }

  @Test
  @Tag("heavy")
  @Tag("alone")
  @Tag("built")
  void aRunThatSlurmRequeuesParksItselfAndGoesOnToTheSameResult() throws IOException {
    String sweep =
        "$FERMATA sweep --kernel built --clock counted --fs none --disk fixed,model-delay=2ms -- sh -c 'echo begun; %s status=none; cat /proc/uptime'"
            .formatted(directReads(4000));
    Files.writeString(
        scratch.resolve("script"),
        """
        %s &
        until grep -qs begun sweep/runs/001/1/stdout; do sleep 0.1; done
        job=$(squeue --noheader --format=%%i)
        scontrol requeue "$job"
        until [ -e sweep/runs/001/1/parked/parked ]; do sleep 0.1; done
        cat sweep/runs/001/1/parked/stdout
        # Slurm would hold it back for two minutes.
        until [ "$(squeue --noheader --format=%%T)" = PENDING ]; do sleep 0.1; done
        scontrol update jobid="$job" starttime=now
        wait $!
        """
            .formatted(sweep.replace(" -- ", " --executor slurm --out sweep -- ")));
    assertThat(onHost(Launch.ROOT + "/cli/src/test/sh/with-slurm sh -e script").out)
        .startsWith("begun\n");
    onHost(sweep.replace(" -- ", " --out local -- "));
    Path resumed = scratch.resolve("sweep/runs/001/1");
    assertThat(resumed.resolve("summary.json")).content().contains("/1/parked");
    assertThat(resumed.resolve("parked")).doesNotExist();
    assertThat(resumed.resolve("stdout")).content().matches("begun\n[\\d. ]+\n");
    assertThat(csv("sweep/runs/001/1/requests.csv")).hasSize(4000);
    // Slurm's variables make the shell's start a little longer.
    assertThat(Double.valueOf(rows("sweep").getFirst().get("mean_seconds")))
        .isCloseTo(
            Double.valueOf(rows("local").getFirst().get("mean_seconds")), withinPercentage(0.01));
  }
}
