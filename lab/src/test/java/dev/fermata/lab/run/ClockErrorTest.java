package dev.fermata.lab.run;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.guest.Measurement.ErrorSource;
import dev.fermata.host.Kernel;
import dev.fermata.lab.summary.Uncertainty;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ClockErrorTest {
  private static final long MS = 1_000_000;
  private static final Kernel STOCK = new Kernel(Path.of("linux"), "6.1.0", Optional.empty());
  private static final Kernel BUILT =
      new Kernel(Path.of("linux"), "7.2.0-fermata", Optional.empty());

  @Test
  void theMarginIsAShareOfTheTimeAndNeverReadsAsNone() {
    assertThat(Uncertainty.of(15 * MS, 0, 0, List.of()).timeWithMargin(5010 * MS))
        .isEqualTo("5.01 s ±0.3%");
    assertThat(Uncertainty.of(1, 0, 0, List.of()).timeWithMargin(5010 * MS))
        .isEqualTo("5.01 s ±0.1%");
    assertThat(Uncertainty.of(3000 * MS, 0, 0, List.of()).timeWithMargin(2000 * MS))
        .endsWith(" ±150%");
    assertThat(Uncertainty.of(0, 0, 0, List.of()).timeWithMargin(0)).endsWith(" ±0.1%");
  }

  @Test
  void aLargeErrorNamesTheBuiltKernelUnlessThatRan() {
    ClockError large = new ClockError(100 * MS, 20 * MS);
    assertThat(large.warning(STOCK, ErrorSource.TRAPS).orElseThrow())
        .contains("(20%)", "--kernel built");
    assertThat(large.warning(BUILT, ErrorSource.TRAPS).orElseThrow())
        .contains("(20%)")
        .doesNotContain("--kernel");
  }

  @Test
  void anErrorThatIsSmallInShareOrInTimeIsNoWarning() {
    assertThat(new ClockError(1000 * MS, 99 * MS).warning(STOCK, ErrorSource.TRAPS)).isEmpty();
    assertThat(new ClockError(10 * MS, 9 * MS).warning(STOCK, ErrorSource.TRAPS)).isEmpty();
  }
}
