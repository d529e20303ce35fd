package dev.fermata.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class OptionsTest {
  private static final OptionList ALL = new OptionList();
  private static final Option<Long> CACHE =
      ALL.add(
          Option.of("cache", "SIZE", Quantity.SIZE.between("1KiB", "1GiB"), "")
              .orElse("1MiB")
              .summarizedAs("cache_bytes"));
  private static final Option<Long> LANES =
      ALL.add(Option.of("lane-count", "N", ValueTypes.wholeNumber(1, 8), ""));
  private static final Option<Long> LIMIT =
      ALL.add(Option.of("limit", "TIME", Quantity.DURATION.between("1ms", "1h"), ""));
  private static final Option<Path> DIRECTORY =
      ALL.add(Option.path("directory", "DIR", "").with(Option.Trait.REPEATABLE));
  private static final Option<Boolean> LOUD = ALL.add(Option.flag("loud", ""));

  private static Options written(String name, String... texts) {
    return new Options(Map.of(name, List.of(texts)));
  }

  @Test
  void typedValuesComeBackAndReachTheCommandLine() {
    Options options =
        Options.NONE
            .with(LANES, 2L)
            .with(LANES, 4L)
            .with(DIRECTORY, Path.of("a b"))
            .with(DIRECTORY, Path.of("/c"))
            .with(LOUD, true);
    assertThat(options.get(LANES)).isEqualTo(4);
    assertThat(options.get(CACHE)).isEqualTo(1_048_576);
    assertThat(options.has(CACHE)).isFalse();
    assertThat(options.find(LIMIT)).isEmpty();
    assertThat(options.toArguments())
        .containsExactly("--lane-count=4", "--directory=a b", "--directory=/c", "--loud=true");
  }

  @Test
  void theSummaryHasEveryOptionInItsPlainestForm() {
    assertThat(written("limit", "90s").with(DIRECTORY, Path.of("a")).summarize(ALL).toString())
        .isEqualTo("{cache_bytes=1048576, lane_count=null, limit=90s, directory=[a], loud=false}");
    assertThat(written("lane-count", "3").summarize(ALL)).containsEntry("lane_count", 3L);
  }

  @Test
  void nothingWrongIsLetThrough() {
    assertThatThrownBy(() -> Options.NONE.with(LANES, 9L).check(ALL))
        .hasMessage("--lane-count: '9' is out of range; use 1 to 8");
    assertThatThrownBy(() -> written("lane-count", "1", "2").check(ALL))
        .hasMessageContaining("--lane-count is given more than once");
    assertThatThrownBy(() -> written("cash", "1MiB").check(ALL)).hasMessageContaining("'cache'");
    assertThatThrownBy(() -> written("directory", "a\0b").check(ALL))
        .isInstanceOf(UserException.class);
    assertThatThrownBy(() -> ALL.add(Option.flag("cache", ""))).hasMessageContaining("two options");
  }

  @Test
  void checkingSaysHowValuesWereRead() {
    assertThat(written("cache", "4K").check(ALL))
        .singleElement()
        .extracting(Note::text)
        .asString()
        .contains("4K", "4,096");
  }
}
