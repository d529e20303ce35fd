package dev.fermata.guest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The module's C, and a shell in which to compile it. */
final class NativeSources {
  static final Path MAIN = Path.of("src/main/c").toAbsolutePath();
  static final Path CLOCK = MAIN.resolve("clock");
  static final Path CORE = CLOCK.resolve("core");
  static final Path TESTS = Path.of("src/test/c").toAbsolutePath();

  private NativeSources() {}

  /** Returns the files at any depth. */
  static List<Path> under(Path directory) throws IOException {
    try (Stream<Path> files = Files.walk(directory)) {
      return files.filter(Files::isRegularFile).sorted().toList();
    }
  }

  /**
   * Returns all that the script prints. It has {@code $CC} and the folders above, and must succeed.
   */
  static String run(Path directory, String script) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder("timeout", "300", "sh", "-ec", script)
            .directory(directory.toFile())
            .redirectErrorStream(true);
    builder.environment().putIfAbsent("CC", "cc");
    builder.environment().put("CLOCK", CLOCK.toString());
    builder.environment().put("CORE", CORE.toString());
    builder.environment().put("TESTS", TESTS.toString());
    Process shell = builder.start();
    String output = new String(shell.getInputStream().readAllBytes(), UTF_8);
    assertThat(shell.onExit().join().exitValue()).as("exit status, after:%n%s", output).isZero();
    return output;
  }
}
