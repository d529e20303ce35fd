package dev.fermata.result;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.fermata.model.Drive;
import java.util.List;
import org.junit.jupiter.api.Test;

class TimelineTest {
  @Test
  void depthAndBytesAreExactAfterAnyWidening() {
    Timeline timeline = new Timeline();
    long unit = 1 << 24;
    timeline.add(Drive.read(0, 0, 100), 0, unit / 2);
    timeline.add(Drive.write(0, 4096, 7), unit / 2, 3 * unit + unit / 4);
    timeline.add(Drive.read(0, 512, 1), unit, 2 * unit);
    List<Timeline.Bin> bins = timeline.bins(3 * unit + unit / 2, 4);
    assertThat(bins).extracting(Timeline.Bin::depth).containsExactly(1.0, 2.0, 1.0, 0.5);
    assertThat(bins).extracting(Timeline.Bin::readBytes).containsExactly(100.0, 0.0, 1.0, 0.0);
    assertThat(bins.getLast().writtenBytes()).isEqualTo(7);
    assertThat(timeline.samples())
        .extracting(Timeline.Sample::offsetBytes)
        .containsExactly(0L, 4096L, 512L);
  }

  @Test
  void theSampleCoversAllOfALongRunEvenly() {
    Timeline timeline = new Timeline();
    for (long i = 0; i < 1_000_000; i++) {
      timeline.add(Drive.read(0, i, 512), 1000 * i, 1000 * i + 500);
    }
    assertThat(timeline.samples()).hasSize(4096);
    assertThat(timeline.samples().get(2048).offsetBytes()).isCloseTo(500_000L, withinPercentage(5));
  }

  @Test
  void formulasStayText() {
    assertThat(CsvRows.format(List.of("=1+1", "-2.5", "-x", " @a", "a,\"b\"")))
        .isEqualTo("'=1+1,-2.5,'-x,' @a,\"a,\"\"b\"\"\"\n");
  }
}
