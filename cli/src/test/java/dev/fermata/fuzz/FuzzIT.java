package dev.fermata.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs every {@link FuzzTarget} under Jazzer: briefly and from a fixed seed, or as scripts/fuzz
 * asks. The log, the corpus and any input that fails are left in target/fuzz.
 */
@Tag("heavy")
@Tag("parallel")
class FuzzIT {
  private static final Path CLASSES = Path.of("target/test-classes");
  private static final String SANITIZERS = "com.code_intelligence.jazzer.sanitizers.";
  private static final String ONLY = System.getProperty("fuzz.only", "");
  private static final int SECONDS = Integer.getInteger("fuzz.seconds", 0);

  static List<String> targets() throws IOException {
    try (Stream<Path> files = Files.walk(CLASSES)) {
      return files
          .map(file -> CLASSES.relativize(file).toString())
          .filter(name -> name.endsWith("Fuzzer.class") && name.contains(ONLY))
          .map(name -> name.replace(".class", "").replace('/', '.'))
          .sorted()
          .toList();
    }
  }

  @ParameterizedTest
  @MethodSource("targets")
  void noInputBreaksTheParser(String name, @TempDir Path scratch) throws Exception {
    FuzzTarget target = JazzerEntry.create(name);
    Path results = Path.of("target/fuzz", target.getClass().getSimpleName()).toAbsolutePath();
    if (SECONDS == 0) {
      FileUtils.deleteDirectory(results.toFile());
    }
    Path corpus = Files.createDirectories(results.resolve("corpus"));
    List<byte[]> seeds = target.seeds(scratch);
    for (int i = 0; i < seeds.size(); i++) {
      Files.write(corpus.resolve("seed-" + i), seeds.get(i));
    }
    Path log = results.resolve("log");
    Process jazzer =
        new ProcessBuilder(command(target, scratch, corpus))
            .directory(results.toFile())
            .redirectInput(new File("/dev/null"))
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertThat(jazzer.waitFor(SECONDS + 600, TimeUnit.SECONDS)).as("it ended").isTrue();
    } finally {
      jazzer.destroyForcibly();
    }
    String output = Files.readString(log, ISO_8859_1);
    String ending = output.substring(Math.max(0, output.length() - 6000));
    assertThat(jazzer.exitValue()).as("the status, after %s:%n%s", log, ending).isZero();
    assertThat(ending).as("its last report of coverage").containsPattern("DONE +cov: [1-9]");
  }

  private static List<String> command(FuzzTarget target, Path scratch, Path corpus) {
    return List.of(
        Path.of(System.getProperty("java.home"), "bin/java").toString(),
        "-Xmx1g",
        "-XX:+UseSerialGC",
        // A short run would be over before the optimising compiler had paid off.
        "-XX:TieredStopAtLevel=" + (SECONDS == 0 ? 1 : 4),
        "-XX:-OmitStackTraceInFastThrow",
        "-XX:+EnableDynamicAgentLoading",
        "--enable-native-access=ALL-UNNAMED",
        "--sun-misc-unsafe-memory-access=allow",
        "-Dfuzz.target=" + target.getClass().getName(),
        "-Dfuzz.scratch=" + scratch,
        "-cp",
        System.getProperty("java.class.path"),
        "com.code_intelligence.jazzer.Jazzer",
        "--target_class=" + JazzerEntry.class.getName(),
        "--instrumentation_includes=dev.fermata.**",
        "--custom_hook_includes=dev.fermata.**",
        // Users write patterns and name files on purpose.
        "--disabled_hooks=" + SANITIZERS + "RegexInjection:" + SANITIZERS + "FilePathTraversal",
        "-timeout=30",
        "-rss_limit_mb=4096",
        "-seed=" + (SECONDS == 0 ? 1 : 0),
        SECONDS == 0 ? "-runs=" + target.shortRun() : "-max_total_time=" + SECONDS,
        corpus.toString());
  }
}
