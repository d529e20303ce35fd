package dev.fermata.lab.sweep;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.config.UserException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SweepFileTest {
  @TempDir Path directory;

  private Plan read(String text) throws IOException {
    return SweepFile.read(Files.writeString(directory.resolve("study.toml"), text));
  }

  @Test
  void aCommandIsShellTextOrItsArguments() throws IOException {
    assertThat(read("command = 'a | b'").command()).containsExactly("sh", "-ec", "a | b");
    assertThat(read("command = ['a', '| b']").command()).containsExactly("a", "| b");
  }

  @Test
  void rangesAreExpandedAmongOtherValues() throws IOException {
    assertThat(read("[vary]\ndisk.speed = ['1..3', 10]").varied())
        .containsEntry("disk.speed", List.of("1", "2", "3", "10"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          format = 2               | use a newer Fermata
          comand = 'true'          | did you mean 'command'
          repeat = [1, 2]          | takes one value
          metrics.seconds = '(.*)' | cannot name a metric
          metrics.rate = '(.*'     | the metric rate
          """)
  void aMistakeIsNamedWithItsLine(String line, String advice) {
    assertThatThrownBy(() -> read("title = 'A study'\n" + line))
        .isInstanceOf(UserException.class)
        .hasMessageContainingAll("study.toml:2", advice);
  }
}
