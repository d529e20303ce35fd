package dev.fermata.lab;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.fermata.config.Options;
import dev.fermata.config.UserException;
import dev.fermata.guest.RunOptions;
import dev.fermata.lab.learn.LearnResult;
import dev.fermata.lab.learn.Learner;
import dev.fermata.lab.replay.ReplayOptions;
import dev.fermata.lab.replay.ReplayResult;
import dev.fermata.lab.replay.Replayer;
import dev.fermata.lab.summary.Json;
import dev.fermata.lab.summary.ReplaySummary;
import dev.fermata.lab.summary.RunSummary;
import dev.fermata.lab.summary.ServeSummary;
import dev.fermata.lab.summary.ValidationSummary;
import dev.fermata.lab.validate.Validator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The experiments that need no guest, called from Java. */
class LabTest {
  private static final Options FIXED = Options.NONE.with(DiskOptions.DISK, "fixed,latency=2ms");

  @TempDir Path scratch;
  private final List<String> said = new ArrayList<>();

  private ReplayResult replay(Options options, Optional<Path> out) throws IOException {
    return new Replayer(options, Optional.empty(), said::add).replay(out);
  }

  @Test
  void aReplayGivesATypedResultAndAReportWithoutAnyFile() throws IOException {
    ReplayResult result =
        replay(
            FIXED
                .with(ReplayOptions.LOAD, "random-read-small,requests=500")
                .with(ReplayOptions.DEPTH, 1L),
            Optional.empty());
    ReplaySummary summary = result.summary();
    assertThat(summary.totals().virtualSeconds()).isEqualByComparingTo("1");
    assertThat(summary.disks().getFirst().bytesRead()).isEqualTo(500 * 4096);
    assertThat(summary.replay().depth()).isEqualTo(1);
    assertThat(summary.warnings()).isEmpty();
    assertThat(said).isEmpty();
    Files.writeString(scratch.resolve("page.html"), result.toPage().html());
    assertThat(scratch.resolve("page.html")).content().contains("500 requests in 1.00 s");
  }

  @Test
  void aWarningReachesTheObserverTheSummaryAndTheReport() throws IOException {
    ReplaySummary summary =
        replay(
                FIXED.with(ReplayOptions.LOAD, "random-read-small,requests=1k,length=4KB"),
                Optional.of(scratch))
            .summary();
    assertThat(summary.warnings()).singleElement().asString().contains("KiB");
    assertThat(said)
        .as("with how 1k was read, which is no warning")
        .hasSize(2)
        .containsAll(summary.warnings());
    assertThat(scratch.resolve("report.html"))
        .content()
        .contains("1 reason</a> to doubt", "<li>length: 4KB", "4KiB?</li>");
    Path file = scratch.resolve("summary.json");
    assertThat(file)
        .hasContent(Json.document(summary))
        .hasContent(Json.document(Json.read(file, ReplaySummary.class)));
  }

  @Test
  void summariesOfTheFirstReleaseAreRead() throws IOException {
    Path fixtures = Path.of("src/test/resources/version-1");
    RunSummary run = Json.read(fixtures.resolve("run.json"), RunSummary.class);
    assertThat(run.warnings()).isEmpty();
    assertThat(run.powerCut().happened()).isTrue();
    assertThat(run.disks().getFirst().reads()).isEqualTo(10);
    assertThat(run.disks().getFirst().responseUs().p99995()).isEqualByComparingTo("2000");
    assertThat(
            Json.read(fixtures.resolve("replay.json"), ReplaySummary.class)
                .totals()
                .virtualSeconds())
        .isEqualByComparingTo("0.02");
    assertThat(Json.read(fixtures.resolve("serve.json"), ServeSummary.class).serve().protocol())
        .isEqualTo("nbd");
  }

  @Test
  void aLearnedDeviceReplaysLikeItsOriginal() throws IOException {
    Path file = scratch.resolve("learned.toml");
    LearnResult result =
        new Learner(
                List.of("fixed,latency=2ms,size=64MiB"),
                Options.NONE.with(Learner.SAMPLES, 2L),
                file,
                said::add)
            .learn();
    assertThat(result.toText()).contains("0.0% at worst");
    Options learned =
        Options.NONE
            .with(DiskOptions.DISK, file.toString())
            .with(ReplayOptions.LOAD, "random-read-small,requests=100");
    assertThat(replay(learned, Optional.empty()).virtualNs())
        .isCloseTo(200_000_000L, within(2_000_000L));
  }

  @Test
  void aValidationComparesADeviceWithMeasuredTimes() throws IOException {
    Path trace = Files.writeString(scratch.resolve("t"), "R Hit 100 8 3000.0 10.0\n".repeat(20));
    ValidationSummary.Drive drive =
        new Validator(said::add, _ -> {}).compare(FIXED, trace).summary().drives().getFirst();
    assertThat(drive)
        .isEqualTo(new ValidationSummary.Drive("fixed,latency=2ms", 20, 3000, 2000, 1000, null));
  }

  @Test
  void anOptionOfAnotherExperimentIsRefused() {
    assertThatThrownBy(() -> replay(FIXED.with(RunOptions.CPU_SPEED, 2.0), Optional.empty()))
        .isInstanceOf(UserException.class)
        .hasMessageContaining("cpu-speed");
  }
}
