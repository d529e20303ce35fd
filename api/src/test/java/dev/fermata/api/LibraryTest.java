package dev.fermata.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class LibraryTest {
  @Test
  void aSweepsRunsGetTheOptionsThatTheLauncherGives() throws IOException {
    String launcher = Files.readString(Path.of("../fermata"));
    int start = launcher.indexOf("fermata_options=(");
    String options = launcher.substring(start, launcher.indexOf(')', start));

    assertThat(Pattern.compile("-X\\S+").matcher(options).results().map(MatchResult::group))
        .containsExactlyElementsOf(Library.LAUNCHER_OPTIONS);
  }
}
