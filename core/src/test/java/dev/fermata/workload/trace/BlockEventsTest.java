package dev.fermata.workload.trace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What blkparse, perf, ftrace and biosnoop print. */
class BlockEventsTest extends TraceReading {
  @Test
  void eachDeviceIsReplayedAtTheBestEventThatItHas() throws IOException {
    assertThat(
            requests(
                """
                253,1 0 1 1.0 9 Q W 8 + 8 [a]
                8,0   0 1 1.1 9 A W 108 + 8 <- (253,1) 8
                8,0   0 2 1.2 9 Q W 108 + 8 [a]
                8,0   0 3 1.3 5 D W 108 + 8 [kworker/0:1H]
                8,0   0 4 1.4 0 C W 108 + 8 [0]
                253,1 0 2 1.5 0 C W 8 + 8 [0]
                8,16  0 1 1.6 0 C R 0 + 1 (   100) [0]
                8,16  0 2 1.7 0 C WS 0 [0]
                """))
        .containsExactly(
            "1000000000 write 4096+4096", "1300000000 write 55296+4096", "1600000000 read 0+512");
    assertThat(records.get(1).process).isEqualTo(9);
    assertThat(irregularities.counts())
        .isEqualTo(
            Map.of("replayed_as_queued", 1L, "completions_replayed", 1L, "on_two_devices", 1L));
  }

  @Test
  void aDeviceThatComesLateIsJudgedByItsOwnEvents() throws IOException {
    String early = "8,0 0 1 1.0 9 D R 0 + 8 [a]\n".repeat(2 * BlockEvents.WINDOW_EVENTS);
    assertThat(
            requests(
                early
                    + "8,16 0 1 2.0 9 Q W 8 + 1 [a]\n8,16 0 2 3.0 9 D W 8 + 1 [a]\n9,0 0 1 4.0 9 Q W 0 + 1 [a]\n"))
        .endsWith("1000000000 read 0+4096", "3000000000 write 4096+512", "4000000000 write 0+512");
    requests(early.replace('D', 'Q') + "8,0 0 2 3.0 9 D W 8 + 1 [a]\n");
    assertThat(irregularities.counts()).containsEntry("event_kind_changed", 1L);
  }

  @Test
  void aRequeuedRequestIsReplayedOnce() throws IOException {
    assertThat(
            requests(
                """
                8,0 0 1 1 9 D W 0 + 8 [a]
                8,0 0 1 1 9 R W 0 + 8 [0]
                8,0 0 1 2 9 D W 0 + 8 [a]
                8,0 0 1 2 9 R W 0 + 8 [0]
                8,0 0 1 3 9 D W 0 + 8 [a]
                8,0 0 1 3 9 C W 0 + 8 [0]
                8,0 0 1 4 9 R W 0 + 8 [0]
                8,0 0 1 4 9 D W 0 + 8 [a]
                8,0 0 1 5 9 D R 16 + 8 [a]
                8,0 0 1 5 9 C R 16 + 2 [0]
                8,0 0 1 5 9 R R 18 + 6 [0]
                8,0 0 1 6 9 D R 18 + 6 [a]
                8,0 0 1 7 9 D FN [a]
                8,0 0 1 7 9 R FN 0 [0]
                8,0 0 1 8 9 D FN [a]
                """,
                "--time-unit ns"))
        .containsExactly(
            "3 write 0+4096",
            "4 write 0+4096",
            "5 read 8192+1024",
            "6 read 9216+3072",
            "8 flush 0+0");
    assertThat(irregularities.counts()).isEqualTo(Map.of("requeued", 4L));
  }

  @Test
  void blkparsesSummariesAreNoRequestsButItsLossesCount() throws IOException {
    assertThat(
            requests(
                """
                8,0 0 1 0.0 9 D R 0 + 8 [a;b #1]
                7 zip (9)
                Worker #1 (12, ...)
                 Allocation wait:        0        	 Allocation wait:         0
                Skips: 2 forward (1,200 -   0.5%)
                Trace started at Thu Jan  2 03:04:05 2020
                """))
        .containsExactly("0 read 0+4096");
    assertThat(irregularities.counts()).isEqualTo(Map.of("events_lost", 1200L));
    assertThatThrownBy(() -> requests("8,0 0 1 0.0 9 D R 0 + 8 [a]\n8,0 0 1 0.0 9 D R 16"))
        .hasMessageContaining("t:2: not a line of blkparse");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "dd 42 [003] 7.5: block:block_rq_issue: 8,16 WFS 0 () 24 + 8 [dd]",
        "dd 41/42 7.5:   1 block:block_rq_issue: 8,16 WFS 4096 (2a 08 00) 24 + 8 [dd]",
        "db 15: main 42 [003] 7.5: block:block_rq_issue: 8,16 WFS 4096 () 24 + 8 0x2,0,4 [db 15: main]",
        "dd 42 [003] 7.5: block:block_rq_issue: [FAILED TO PARSE] dev=0x800010 sector=0x18 nr_sector=8 bytes=4096 rwbs=WFS comm=dd",
        "dd 42 [003] 7.5: block:block_rq_insert: 8,16 WFS 4096 () 24 + 8 [dd]\n\tffffffff8134 submit_bio+0x1 ([kernel.kallsyms])",
        "dd 42 [003] 7.5: block:block_bio_queue: 8,16 WFS 24 + 8 [dd]\nx 1 [000] 7.6: sched:sched_wakeup: y:2",
        "cpus=4\nCPU 1 is empty\n a-b-42 [003] 7.5: block_rq_issue:   8,16 WFS 4096 () 24 + 8 [a-b]",
        "<...>-42 (   41) [003] d..1 7.5: block_rq_issue: 8,16 WFS 4096 () 24 + 8 [dd]\n => submit_bio",
        "dd-42 (-------) [003] 7.5: block_rq_issue: dev=8388624 sector=24 nr_sector=8 rwbs=WFS",
        "dd-42 [003] d..1 7.5:   8,16   D WFS 24 + 8 [dd]",
      })
  void tracepointsOfEachKernelAndTool(String text) throws IOException {
    assertThat(requests(text)).containsExactly("0 write 12288+4096 fua");
    assertThat(records.getFirst().device).isEqualTo("8,16");
    assertThat(records.getFirst().process).isEqualTo(42);
  }

  @Test
  void tracepointsWithoutSectorsAndLostOnes() throws IOException {
    assertThat(
            requests(
                """
                # entries-in-buffer/entries-written: 4/14   #P:2
                k-5 [000] 1.0: block_rq_issue: 8,0 FF 0 () 0 + 0 [k]
                k-5 [000] 1.1: block_rq_complete: 8,0 FF () 18446744073709551615 + 0 [0]
                CPU:1 [LOST 7 EVENTS]
                k-5 [000] 1.2: block_rq_issue: 8,0 N 255 (12 01) 0 + 0 [k]
                k-5 [000] 1.3: block_rq_issue: 8,0 DS 512 () 1 + 1 [k]
                """))
        .containsExactly("0 flush 0+0", "300000000 discard 512+512");
    assertThat(irregularities.counts()).isEqualTo(Map.of("events_lost", 17L));
    assertThatThrownBy(() -> requests("k-5 [000] 81234: block_rq_issue: 8,0 R 512 () 1 + 1 [k]"))
        .hasMessageContaining("--time-unit");
  }

  @Test
  void biosnoopsRequestsArriveTheirLatencyBeforeTheirLines() throws IOException {
    String lines =
        """
        0.000000    a b 7          11      sda       W 8          512     S    0.10    1.00
        0.001000    c              12      sda       R 16         512     R    0.00    5.00
        Possibly lost 3 samples
        0.002000    ?              0       <unknown> R -1         0       R    0.00    1.00
        ^C
        """;
    String header =
        "3 warnings generated.\nTIME(s) COMM PID DISK T SECTOR BYTES P QUE(ms) LAT(ms)\n";
    assertThat(requests(header + lines))
        .containsExactly("0 read 8192+512", "3000000 write 4096+512");
    assertThat(records.getFirst().measuredNs).isEqualTo(5_000_000);
    assertThat(irregularities.counts())
        .isEqualTo(Map.of("events_lost", 3L, "empty_requests_skipped", 1L, "reordered", 1L));
    assertThat(requests(lines.substring(0, lines.indexOf("Poss"))))
        .containsExactly("0 read 8192+512", "3000000 write 4096+512");
  }

  @Test
  void libbpfsBiosnoopHasFlagsAndBpftracesHasNoSectors() throws IOException {
    assertThat(
            requests(
                "TIMESTAMP COMM PID DISK T SECTOR BYTES LAT(ms)\n09:00:00.001 j 1 vda FF 0 0 1.000\n09:00:00.003 j 1 vda WFSM 8 512 0.500\n"))
        .containsExactly("0 flush 0+0", "2500000 write 4096+512 fua");
    assertThatThrownBy(() ->
            requests("Attaching 4 probes...\nTIME(ms) DISK COMM PID LAT(ms)\n611 vda sh 41 10\n"))
        .hasMessageContaining("no SECTOR column");
  }
}
