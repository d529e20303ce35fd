package dev.fermata.device.mems;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.fermata.device.Device;
import dev.fermata.model.ClosedLoop;
import dev.fermata.model.Drive;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class MemsDeviceTest {
  @Test
  void withoutASpringASeekIsTwoParabolas() {
    Actuator free = Actuator.of(700, 100e-6, 0.0001);
    assertThat(free.seconds(-20e-6, 0, 30e-6, 0))
        .isCloseTo(2 * Math.sqrt(50e-6 / 700), withinPercentage(0.1));
    assertThat(free.seconds(0, 0.02, 0, -0.02))
        .as("a turnaround")
        .isCloseTo(2 * 0.02 / 700, withinPercentage(0.1));
  }

  @Test
  void theSpringHelpsATurnaroundAtTheEdgeOnlyInwards() {
    Actuator sprung = Actuator.of(700, 100e-6, 0.75);
    assertThat(sprung.seconds(50e-6, 0.002, 50e-6, -0.002))
        .isCloseTo(2 * 0.002 / (700 * 1.75), withinPercentage(1));
    assertThat(sprung.seconds(50e-6, -0.002, 50e-6, 0.002))
        .isCloseTo(2 * 0.002 / (700 * 0.25), withinPercentage(1));
  }

  @Test
  void aLongerReadAddsOneTipSectorForEachRow() {
    long rowBytes = 640 / 64 * 512;
    long one = Drive.completions("mems-g1", Drive.read(0, 0, rowBytes))[0];
    long five = Drive.completions("mems-g1", Drive.read(0, 0, 5 * rowBytes))[0];
    assertThat(five - one).isCloseTo(4 * 90 * 1_000_000_000L / 400_000, within(1L));
  }

  @Test
  void eachGenerationIsLargerAndQuicker() throws IOException {
    List<String> names = List.of("mems-g1", "mems-g2", "mems-g3");
    assertThat(names.stream().map(name -> Device.parse(name).traits().sizeBytes()))
        .containsExactly(2000L * 22 * 51_200, 2500L * 27 * 51_200, 3333L * 37 * 51_200);
    double slowerMs = 2;
    for (String name : names) {
      double meanMs =
          ClosedLoop.of(name, "random-read-small", 1).recorder().response().meanNs() / 1e6;
      assertThat(meanMs).as(name).isBetween(slowerMs / 2, slowerMs);
      slowerMs = meanMs;
    }
  }

  @Test
  void aSledTooWeakForItsTipsIsRefused() {
    String weak = "mems-g1,tip-bits-per-second=1e7,acceleration=4";
    assertThatThrownBy(() -> Drive.completions(weak, Drive.read(0, 0, 65_536)))
        .hasMessageContaining("raise acceleration");
  }
}
