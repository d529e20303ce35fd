package dev.fermata.lab.compare;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.config.Options;
import dev.fermata.config.UserException;
import dev.fermata.lab.report.TextTable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The results are those that the first release wrote, with one field changed. */
class ComparisonTest {
  @TempDir Path scratch;

  private Path result(String kind, String field, String value) throws IOException {
    String text = Files.readString(Path.of("src/test/resources/version-1", kind + ".json"));
    Path folder = Files.createTempDirectory(scratch, kind);
    Files.writeString(
        folder.resolve("summary.json"),
        text.replaceFirst("(\"" + field + "\" *: *)(\".*\"|[^,\n]*)", "$1" + value));
    return folder;
  }

  private Comparison compare(
      String field, String old, String now, Map<String, List<String>> options) throws IOException {
    return new Comparison(
        result("run", field, old), result("run", field, now), new Options(options));
  }

  @ParameterizedTest
  @CsvSource({
    "10, 11, 10%, 0",
    "10, 11, 9.9%, 1",
    "10, 10, 0%, 0",
    "10, 2, 0%, 0",
    "0, 1, 1000%, 1",
    "0, 0, 0%, 0"
  })
  void aLimitIsExact(String old, String now, String limit, int violations) throws IOException {
    assertThat(
            compare("flushes", old, now, Map.of("limit", List.of("flushes=" + limit))).violations())
        .hasSize(violations);
  }

  @ParameterizedTest
  @CsvSource({"kernel_version, kernel", "device_file, device", "cpu_speed, clock"})
  void anotherSetupIsRefusedUnlessAllowed(String name, String part) throws IOException {
    String[] values = {"\"1\"", "\"2\""};
    assertThatThrownBy(() -> compare(name, values[0], values[1], Map.of()))
        .isInstanceOf(UserException.class)
        .hasMessageContainingAll("differ in their " + part, "--allow-different " + part);
    assertThat(
            compare(name, values[0], values[1], Map.of("allow-different", List.of(part))).notes())
        .anyMatch(note -> note.contains(part));
  }

  @Test
  void aFailedRunNeverPasses() throws IOException {
    assertThat(compare("exit_code", "0", "3", Map.of()).violations())
        .singleElement()
        .asString()
        .contains("status was 3");
    assertThatThrownBy(() -> compare("exit_code", "3", "0", Map.of()))
        .hasMessageContaining("the old run failed");
  }

  @ParameterizedTest
  @CsvSource({
    "flush=1%, did you mean 'flushes'",
    "flushes=1, FIGURE=PERCENT%",
    "flushes=-1%, FIGURE=PERCENT%",
    "sync_p99_us=1%, the old result has no sync_p99_us"
  })
  void aLimitThatCannotBeHeldIsRefused(String limit, String words) {
    assertThatThrownBy(() -> compare("flushes", "1", "1", Map.of("limit", List.of(limit))))
        .isInstanceOf(UserException.class)
        .hasMessageContaining(words);
  }

  @Test
  void onlyResultsOfOneKindAreCompared() throws IOException {
    Path run = result("run", "flushes", "1");
    Path replay = result("replay", "flushes", "1");
    assertThat(new Comparison(replay, replay.resolve("summary.json"), Options.NONE).answer())
        .isEqualTo("Nothing changed");
    assertThatThrownBy(() -> new Comparison(run, replay, Options.NONE))
        .hasMessageContaining("two of one kind");
    assertThatThrownBy(() -> new Comparison(run, scratch, Options.NONE))
        .hasMessageContaining("has no summary.json");
    assertThatThrownBy(() -> new Comparison(run, result("serve", "flushes", "1"), Options.NONE))
        .hasMessageContaining("not a run's");
    assertThatThrownBy(() -> new Comparison(run, result("run", "format", "2"), Options.NONE))
        .hasMessageContaining("newer Fermata");
    assertThatThrownBy(() -> new Comparison(run, result("run", "flushes", "["), Options.NONE))
        .hasMessageContaining("cannot be read");
  }

  @Test
  void textStaysTextInMarkdown() {
    assertThat(TextTable.escaped("a_b _c_ |[x](http://y) <b> `z`\n@all #1"))
        .isEqualTo("a_b \\_c\\_ \\|\\[x\\](http:&#8203;//y) \\<b\\> \\`z\\` @&#8203;all #&#8203;1");
  }
}
