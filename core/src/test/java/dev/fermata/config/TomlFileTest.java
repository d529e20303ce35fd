package dev.fermata.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TomlFileTest {
  @TempDir Path directory;

  private String savedAsLatin1(String text) throws IOException {
    return TextFiles.read(Files.writeString(directory.resolve("a.toml"), text, ISO_8859_1));
  }

  @Test
  void anOldCodePageIsRefusedWhereItWouldChangeAValue() throws IOException {
    assertThat(TomlFile.parse(savedAsLatin1("description = 'café' # é"), "a")).hasSize(1);
    String text = savedAsLatin1("title = 'café'\nstore = 'café.img'");
    assertThatThrownBy(() -> TomlFile.parse(text, "a")).hasMessageContainingAll("a:2", "UTF-8");
    assertThatThrownBy(() -> TomlFile.parseWithTables(text, "a"))
        .hasMessageContainingAll("a:2", "UTF-8");
  }

  @ParameterizedTest
  @ValueSource(strings = {"latency = “5ms”", "latency =\u00a0'5ms'"})
  void pastedPunctuationIsNamed(String text) {
    assertThatThrownBy(() -> TomlFile.parse(text, "a")).hasMessageContaining("as in pasted text");
  }
}
