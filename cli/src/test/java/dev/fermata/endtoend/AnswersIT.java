package dev.fermata.endtoend;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Latency as a result, a sweep's requirements and searches, and comparisons. */
@Tag("parallel")
class AnswersIT extends EndToEnd {
  private static final String FIO =
      "fio --name=a --directory=/mnt --size=1m --rw=write --fdatasync=1 ";
  private static final String READS = "--disk fixed --load random-read-small,requests=100 ";

  private Launch.Result sweep(String arguments) throws IOException {
    return host("$FERMATA sweep -q --out out " + arguments).finish();
  }

  private List<String> column(String name) throws IOException {
    return rows("out").stream().map(row -> row.get(name)).toList();
  }

  @Test
  @Tag("guest")
  void syncsTakeWhatFioSaysTheyDo() throws IOException {
    Launch.Result result =
        inGuest(
            "--clock counted --disk sata-ssd --setup sync",
            FIO + "--thread --numjobs=3 --group_reporting --output-format=json");
    JsonNode fio = result.outAsJson().at("/jobs/0/sync/lat_ns");
    assertThat(summary("/syncs"))
        .isBetween(fio.get("N").asDouble(), fio.get("N").asDouble() + 6)
        .isGreaterThan(700);
    assertThat(summary("/sync_us/mean"))
        .isCloseTo(fio.get("mean").asDouble() / 1e3, withinPercentage(1));
    assertThat(summary("/sync_us/p99"))
        .isCloseTo(fio.at("/percentile/99.000000").asDouble() / 1e3, withinPercentage(2));
    assertThat(result.err).containsPattern("\n  \\d+ syncs: mean .*, p99 ");
  }

  @Test
  @Tag("built")
  void eachFileHasItsOwnSyncsAndParkingLosesNone() throws IOException {
    String script =
        "cd /mnt; for i in $(seq 50); do dd if=/dev/zero of=small count=1 conv=fsync; done; dd if=/dev/zero of=large bs=1M count=50 conv=fsync";
    inGuest("--clock counted --explain", script);
    JsonNode whole = summary().get("sync_us");
    assertThat(summary().get("files").valueStream().filter(file -> !file.get("sync_us").isNull()))
        .hasSize(2)
        .allSatisfy(file ->
            assertThat(file.at("/sync_us/p99").asDouble() > 200_000)
                .isEqualTo(file.get("path").asText().equals("/mnt/large")));
    inGuest("--clock counted --park parked --park-at 300ms", script);
    onHost("$FERMATA run --resume parked --out out");
    assertThat(summary("/syncs")).isEqualTo(51);
    assertThat(summary().get("sync_us")).isEqualTo(whole);
  }

  @Test
  void theValueOfAVariableStaysOutOfTheResults() throws IOException {
    sweep("--clock counted --fs none --env PASSWORD=sesame -- sh -c 'test ${#PASSWORD} = 6'")
        .succeeded();
    assertThat(List.of("report.html", "runs/001/1/summary.json"))
        .allSatisfy(file ->
            assertThat(scratch.resolve("out").resolve(file))
                .content()
                .contains("PASSWORD")
                .doesNotContain("sesame"));
  }

  @Test
  void aFixedLengthHasNoErrorButItsMetricDoes() throws IOException {
    Launch.Result result =
        sweep(
                "--repeat 1 --vary disk=cheetah-15k5,sata-ssd --metric 'lat=(?s)fsync/fdatasync.*?avg=([0-9.]+)' -- "
                    + FIO
                    + "--runtime=30 --time_based")
            .succeeded();
    assertThat(result.err)
        .containsPattern(
            "disk=sata-ssd is best, with a lat [\\d.]+x lower than that of disk=cheetah-15k5");
    assertThat(result.out)
        .containsPattern("sata-ssd +1 +[\\d.]+ s +[\\d,.]+ ±")
        .doesNotContain("speed-up", "clock error");
    assertThat(column("error_lat")).allMatch(error -> Double.parseDouble(error) > 0);
    assertThat(scratch.resolve("out/runs/002-sata-ssd/1/report.html"))
        .content()
        .containsPattern("<h1[^>]*>[\\d,]+ syncs in a fixed 30.0 s on sata-ssd, with a p99");
  }

  @Test
  void aRequirementMarksTheRowsAndNamesThoseThatMeetIt() throws IOException {
    String sweep =
        "--disk fixed,uncertainty=0.1 --load random-read-small,requests=100 --vary disk.latency=1ms,1.9ms,2.1ms,4ms ";
    assertThat(sweep(sweep + "--require 'mean_response_us<2ms'").succeeded().out)
        .endsWith(
            "\nmean_response_us<2ms is met by disk.latency=1ms (1.00 ms ±10%, 50% to spare); disk.latency=1.9ms (1.90 ms ±10%) and disk.latency=2.1ms (2.10 ms ±10%) are too close to tell\n");
    assertThat(column("meets")).containsExactly("1", "1", "0", "0");
    assertThat(column("verdict"))
        .containsExactly("yes", "too close to tell", "too close to tell", "no");

    Launch.Result none =
        sweep(sweep + "--extend --require 'seconds<0.05' --require 'requests>=100'");
    assertThat(none.status).isEqualTo(1);
    assertThat(none.out)
        .contains(
            "is met by no configuration; the nearest is disk.latency=1ms (seconds 100 ms ±10%, 100% off)");
  }

  @Test
  void aSearchTakesAboutTenRunsAndGoesOnWhereItStopped() throws IOException {
    String search = READS + "--find disk.latency=10us..10ms --require 'seconds<0.123'";
    String answer = sweep(search).succeeded().out;
    assertThat(answer).contains("seconds<0.123 holds up to disk.latency=1.2");
    assertThat(rows("out")).hasSizeLessThanOrEqualTo(10);
    List<Double> seconds = column("mean_seconds").stream().map(Double::valueOf).toList();
    int misses = column("meets").indexOf("0");
    assertThat(seconds).isSorted();
    assertThat(seconds.get(misses)).isBetween(0.123, 1.05 * seconds.get(misses - 1));

    onHost("rm -r out/runs/009-* out/runs/010-*; cd out/runs/008-*/1; touch kept");
    Launch.Result resumed = sweep(search + " --extend").succeeded();
    assertThat(resumed.out).isEqualTo(answer);
    assertThat(resumed.err).contains("include 8 runs from an earlier start");
    onHost("test -e out/runs/008-*/1/kept");
  }

  @Test
  void aSearchKeepsToWholeNumbersAndIsMadeForEachDevice() throws IOException {
    Files.writeString(
        scratch.resolve("s.toml"),
        """
        load = "random-read-small,requests=120"
        find = "depth=1..8"
        require = ["seconds<0.05"]
        vary.disk = ["fixed,latency=1ms,channels=8", "fixed,latency=2ms,channels=8"]
        """);
    assertThat(sweep("s.toml").succeeded().out)
        .contains(
            "holds down to depth=3 (40.0 ms), and not at 2;",
            "holds down to depth=5 (48.0 ms), and not at 4\n");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          --require 'sync_p99<5'                               | 2 | did you mean 'sync_p99_us'
          --require 'model.nothing<5'                          | 2 | model.transfers
          --require 'seconds=5'                                | 2 | in quotes
          --find depth=1..8                                    | 2 | add a need
          --find depth=8..1 --require 'seconds<1'              | 2 | two rising amounts
          --better x=more                                      | 2 | is not a metric's name
          --find disk.latency=1ms..2ms --require 'seconds<1'   | 2 | at each end
          --find disk.latency=1ms..2ms --require 'seconds<1ms' | 1 | a wider range
          """)
  void badInputNamesItsCauseAndARemedy(String arguments, int status, String words)
      throws IOException {
    Launch.Result result = sweep(READS + arguments);
    assertThat(result.err).contains(words);
    assertThat(result.status).isEqualTo(status);
  }

  @Test
  @Tag("built")
  void aGateIsExactAndNamesTheFile() throws IOException {
    String run =
        "N=%d $FERMATA run -q --clock counted --explain --out %s -- sh -c 'for i in $(seq $N); do dd if=/dev/zero of=/mnt/a\\|b count=1 conv=fsync; done';";
    onHost(run.formatted(4, "old") + run.formatted(4, "same") + run.formatted(5, "new"));
    assertThat(onHost("$FERMATA compare old same --limit seconds=0% --limit sync_p99_us=0%").out)
        .startsWith("Passed")
        .doesNotContain("note");
    Launch.Result worse =
        host("$FERMATA compare old new --limit syncs=24% --limit flushes=25% --markdown").finish();
    assertThat(worse.status).isEqualTo(1);
    assertThat(worse.out)
        .startsWith("### Failed: syncs grew by 25%, from 4 to 5, and the limit is 24%\n")
        .containsPattern("\\| /mnt/a\\\\\\|b \\| .*syncs 4 to 5")
        .contains("| dd | ");
  }

  @Test
  void sweepsAreComparedRowByRowAndARateMayNotFall() throws IOException {
    String sweep =
        "N=%d $FERMATA sweep -q --out %s --fs none --clock counted --vary env.X=%s --metric 'tps=(\\d+)' -- sh -c 'echo $((N * X))';";
    onHost(
        sweep.formatted(100, "old", "1,2")
            + sweep.formatted(90, "new", "2,1")
            + sweep.formatted(100, "fewer", "1"));
    onHost("$FERMATA compare new old --limit tps=0%");
    Launch.Result worse = host("$FERMATA compare old new --limit tps=5%").finish();
    assertThat(worse.status).isEqualTo(1);
    assertThat(worse.out)
        .startsWith(
            "Failed: with env.X=1, tps fell by 10%, from 100 to 90, and the limit is 5%; and 1 more");
    assertThat(host("$FERMATA compare old fewer --limit tps=5%").finish().out)
        .startsWith("Failed: only the old sweep has env.X=2");
  }
}
