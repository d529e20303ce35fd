package dev.fermata.endtoend;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** report.html, as a file and in Chromium. */
@Tag("parallel")
class ReportIT extends WithServers {
  private static final String HOSTILE = "</script><img src=x onerror=alert(1)>&amp;";

  /** Runs in the page after its own scripts, and says what a reader would see. */
  private static final String PROBE =
      """
      <script>addEventListener("load", () => setTimeout(async () => {
        const overlap = (one, other) => one.left < other.right - 1 && other.left < one.right - 1 && one.top < other.bottom - 3 && other.top < one.bottom - 3;
        const clashes = (svg) => {
          const frame = svg.getBoundingClientRect();
          const boxes = [...svg.querySelectorAll("text")].filter((text) => text.textContent).map((text) => text.getBoundingClientRect());
          return boxes.filter((box, i) => box.left < frame.left - 3 || box.right > frame.right + 3 || boxes.slice(i + 1).some((other) => overlap(box, other))).length;
        };
        const saved = [];
        URL.createObjectURL = (blob) => saved.push(blob.text()) && "";
        HTMLAnchorElement.prototype.click = () => {};
        document.querySelectorAll("figure button").forEach((button) => button.click());
        const files = (await Promise.all(saved)).map((text) => new DOMParser().parseFromString(text, "image/svg+xml"));
        const sorted = (heading) => {
          heading.querySelector("button").click();
          return heading.closest("table").tBodies[0].rows[0].cells[0].textContent;
        };
        const written = [...document.querySelectorAll(".sortable th")].filter((heading) => heading.textContent.trim() === "Written");
        const seen = {
          mostWritten: written.map(sorted),
          leastWritten: written.map(sorted),
          bars: [...document.querySelectorAll(".bars i")].filter((part) => part.offsetWidth > 100).length,
          text: document.body.innerText,
          heading: document.querySelector("h1").textContent,
          images: document.images.length,
          fetched: performance.getEntriesByType("resource").length,
          overflows: document.documentElement.scrollWidth > innerWidth,
          figures: [...document.querySelectorAll("figure")].map((figure) => figure.firstChild.textContent),
          blank: [...document.querySelectorAll("figure")].filter((figure) => !figure.querySelector("svg .data")).length,
          clashes: [...document.querySelectorAll("figure svg")].reduce((sum, svg) => sum + clashes(svg), 0),
          cutOff: [...document.querySelectorAll(".scroll")].filter((frame) => frame.scrollWidth > frame.clientWidth + 1).length,
          bands: document.querySelectorAll("svg .band").length,
          barCount: document.querySelectorAll("svg rect.data").length,
          saved: files.filter((file) => file.querySelector(".data") && !file.querySelector("script, img, parsererror"))
            .map((file) => JSON.parse(file.querySelector("metadata").textContent)),
        };
        document.body.textContent = "SEEN" + btoa(String.fromCharCode(...new TextEncoder().encode(JSON.stringify(seen))));
      }, 200));</script>
      """;

  /** Looks at it in a narrow window and in a wide one, and returns what the wide one shows. */
  private JsonNode inChromium(String directory) throws IOException {
    JsonNode _ = inChromium(directory, 400);
    return inChromium(directory, 1200);
  }

  private JsonNode inChromium(String directory, int width) throws IOException {
    Files.writeString(
        scratch.resolve("probed.html"),
        Files.readString(scratch.resolve(directory).resolve("report.html"))
                .replace(
                    "<body>", "<style>html { width: %dpx }</style><body>".formatted(width - 20))
            + PROBE);
    Launch.Result result =
        onHost(
            """
            [ $UID != 0 ] || root=--no-sandbox
            chromium $root --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update \\
              --disable-sync --user-data-dir=profile --enable-logging=stderr --window-size=%d,900 --virtual-time-budget=5000 --dump-dom "file://$PWD/probed.html"
            """
                .formatted(width));
    assertThat(result.err).doesNotContain("CONSOLE");
    JsonNode seen =
        new ObjectMapper()
            .readTree(
                Base64.getDecoder()
                    .decode(result.out.replaceFirst("(?s).*SEEN([\\w+/=]*).*", "$1")));
    assertThat(List.of("images", "fetched", "blank", "overflows", "clashes", "cutOff"))
        .allSatisfy(
            fault -> assertThat(seen.get(fault).asInt()).as("%s at %d", fault, width).isZero());
    assertThat(seen.get("saved").valueStream().map(chart -> chart.get("title").asText()))
        .isEqualTo(figures(seen));
    return seen;
  }

  private static List<String> figures(JsonNode seen) {
    return seen.get("figures").valueStream().map(JsonNode::asText).toList();
  }

  @Test
  @Timed
  void aRunsTimeIsSplitIntoComputingWaitingAndIdling() throws IOException {
    inGuest(Timed.CLOCK + " --fs none --disk fixed,latency=10ms", directReads(300) + "; sleep 1");
    assertThat(summary("/disk_wait_seconds")).isCloseTo(3, within(0.05));
    assertThat(scratch.resolve("out/report.html"))
        .content()
        .containsPattern(
            "<h1[^>]*>4.0\\d s( ±[\\d.]+%)? on fixed,latency=10ms, 7\\d% of it waiting for the disk</h1>")
        .containsPattern("Idle: (1.00 s|99\\d ms|1000 ms)");
  }

  @Test
  @Tag("heavy")
  void aRunsReportIsDrawnAndKeepsTextAsText() throws IOException {
    fermata(
            "run",
            "--out",
            "out",
            "--disk",
            "cheetah-15k5,layers=redcap,description=" + HOSTILE,
            "--",
            "sh",
            "-c",
            "cp -r /usr/include/linux /mnt; sync; dd if=/dev/vda of=/dev/null count=9k",
            HOSTILE)
        .finish()
        .succeeded();
    JsonNode seen = inChromium("out");
    assertThat(figures(seen))
        .containsExactly(
            "Response times", "Response time over time", "Throughput", "Queue depth", "Offsets");
    assertThat(seen.get("heading").asText()).contains(HOSTILE);
    assertThat(seen.get("text").asText())
        .contains("Computing: ", "Waiting for the disk: ", "rotation: ", "redcap_hits");
  }

  @Test
  @Tag("heavy")
  void tenMillionRequestsMakeASmallPage() throws IOException {
    onHost(
        "mkdir out; ln -s /dev/null out/requests.csv; $FERMATA replay --disk fixed,channels=4 --depth 8 --load mixed-read-write-uniform,requests=10000000 --out out");
    assertThat(Files.size(scratch.resolve("out/report.html"))).isLessThan(3_000_000);
    assertThat(inChromium("out").get("heading").asText()).startsWith("10,000,000 requests");
  }

  @Test
  @Tag("heavy")
  void anExplanationHasBarsAndTablesThatSortByValue() throws IOException {
    String name = HOSTILE.replace("/", "");
    inGuest(
        "--explain",
        "cd /mnt; head -c 900k /dev/zero >small; dd if=/dev/zero of='%s' bs=1M count=10; sync"
            .formatted(name));
    JsonNode seen = inChromium("out");
    assertThat(seen.get("mostWritten").valueStream().map(JsonNode::asText))
        .containsExactly("dd", "/mnt/" + name);
    assertThat(seen.get("leastWritten").toString()).doesNotContain("\"dd\"", "/mnt/");
    assertThat(seen.get("bars").asInt()).isGreaterThanOrEqualTo(2);
    assertThat(seen.get("text").asText()).contains("Waiting for a CPU", "queueing: ", "(journal)");
  }

  @Test
  @Tag("heavy")
  void aSweepsReportHasCurvesAndTheIdeal() throws IOException {
    fermata(
            "sweep",
            "--fs",
            "none",
            "--disk",
            "fixed",
            "--vary",
            "disk.speed=1,100",
            "--vary",
            "env.X=" + HOSTILE,
            "--repeat",
            "2",
            "--out",
            "sweep",
            "--",
            "sh",
            "-c",
            directReads(200))
        .finish()
        .succeeded();
    JsonNode seen = inChromium("sweep");
    assertThat(figures(seen)).containsExactly("Time", "Speed-up over disk.speed=1", "Disk busy");
    assertThat(seen.get("text").asText()).contains("ideal", "env.X=" + HOSTILE, " ± ");
  }

  @Test
  @Tag("heavy")
  void devicesAreBarsThatFollowTheMetricAndEachDoubtComesOnce() throws IOException {
    onHost(
        """
        $FERMATA sweep -q --clock counted --out out --metric 'iops=iops *:.*avg= *([0-9.]+)' \
          --vary 'disk=ebs-io2,ebs-io2,iops=9000,size=200GiB,gcp-hyperdisk-balanced,aws-i4i.xlarge,solidigm-d7-p5520,cheetah-15k5' \
          -- fio --name=a --directory=/mnt --size=4m --rw=randwrite --fdatasync=1 --rate_iops=900 --runtime=2 --time_based
        """);
    JsonNode seen = inChromium("out");
    assertThat(seen.get("heading").asText())
        .contains("is best, with", "the iops of disk=cheetah-15k5");
    assertThat(figures(seen))
        .containsExactly("iops (more is better)", "99th percentile of syncs", "Disk busy");
    assertThat(seen.get("barCount").asInt()).isEqualTo(3 * 6);
    assertThat(seen.at("/saved/0/series/0/y/5").asDouble())
        .isCloseTo(Double.parseDouble(rows("out").getLast().get("mean_iops")), within(0.01));
    assertThat(seen.get("text").asText())
        .containsOnlyOnce("rests on its latency")
        .doesNotContain("speed-up");
  }

  @Test
  @Tag("heavy")
  void faultsAndCliffsAreMarkedWhereTheyHappen() throws IOException {
    inGuest(
        "--clock counted --fs none --disk crucial-t500,slc-cache=64MiB,layers=faults,faults-from=1s,faults-until=2s,faults-slow=5",
        "for i in $(seq 30); do dd if=/dev/zero of=/dev/vda count=1 conv=fsync; sleep 0.1; done; dd if=/dev/zero of=/dev/vda bs=1M count=500 oflag=direct");
    JsonNode seen = inChromium("out");
    assertThat(seen.at("/saved/1/title").asText()).isEqualTo("Sync time over time");
    assertThat(seen.get("bands").asInt()).isPositive();
    assertThat(seen.at("/saved/1/bands").valueStream())
        .allSatisfy(band -> {
          boolean isFault = band.get("name").asText().equals("faults");
          assertThat(band.get("from").asDouble()).isGreaterThan(isFault ? 0.85 : 3);
          assertThat(band.get("to").asDouble()).isLessThan(isFault ? 2.15 : 9);
        })
        .extracting(band -> band.get("name").asText())
        .contains("faults", "SLC cache full");
  }

  @Test
  @Tag("heavy")
  void powerCutsHaveOutcomesAndNoSpeedUp() throws IOException {
    host("$FERMATA sweep -q --clock counted --out out --vary power-cut=10ms,2s --check 'test ! -e /mnt/f' -- sh -c 'sleep 1; : >/mnt/f; sync; sleep 9'")
        .finish();
    JsonNode seen = inChromium("out");
    assertThat(seen.get("heading").asText())
        .isEqualTo("1 of 2 runs failed, the first with power-cut=2s");
    assertThat(figures(seen)).containsExactly("Lost in the power cut");
    assertThat(seen.get("text").asText())
        .containsPattern("2s\\s+1\\s+failed")
        .doesNotContainIgnoringCase("speed-up");
  }

  @Test
  @Tag("heavy")
  @Tag("built")
  void aSearchAReplayAndACrashTestFitToo() throws IOException {
    onHost(
        "$FERMATA sweep -q --out found --disk fixed --load random-read-small,requests=100 --find disk.latency=1ms..4ms --require 'seconds<0.25'");
    assertThat(figures(inChromium("found"))).containsExactly("Time");
    assertThat(figures(inChromium("found/runs/001-1ms/1"))).hasSize(5);
    host("$FERMATA crash -q --out crash --setup 'echo old >/mnt/f' --check 'test -s /mnt/f' -- sh -c 'echo new >/mnt/f'")
        .finish();
    assertThat(inChromium("crash").get("text").asText()).contains("/mnt/f");
  }

  @Test
  @Tag("heavy")
  void servingAndValidatingHaveReportsToo() throws IOException {
    Launch server = startServer("serve --out out --disk fixed,size=1MiB --nbd unix:nbd");
    onHost("nbdcopy --request-size=4096 'nbd+unix:///?socket=nbd' null:");
    stop(server);
    assertThat(figures(inChromium("out"))).hasSize(5);
    onHost("$FERMATA validate --disk fixed,latency=2ms out/requests.csv --out validation");
    JsonNode seen = inChromium("validation");
    assertThat(figures(seen)).containsExactly("fixed,latency=2ms");
    assertThat(seen.get("text").asText()).contains("demerit", "measured", "model");
  }
}
