package dev.fermata.host;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.Lifetime;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** Finds and runs the host's programs. */
public final class Programs {
  private static final List<String> SYSTEM_DIRECTORIES =
      List.of("/usr/sbin", "/usr/bin", "/sbin", "/bin");

  /** How a program ended, and all that it printed. */
  public record Result(int status, String output) {}

  private Programs() {}

  /** Returns the places where the shell would look for the program. */
  public static List<Path> candidates(String name) {
    if (name.contains("/")) {
      return List.of(Path.of(name));
    }
    String path = Objects.requireNonNullElse(System.getenv("PATH"), "/bin:/usr/bin");
    return Stream.of(path.split(":", -1)).map(directory -> Path.of(directory, name)).toList();
  }

  /** Looks on the PATH, and in the directories that an ordinary user's PATH leaves out. */
  public static Optional<Path> findTool(String name) {
    return candidates(name).stream()
        .filter(Programs::isRunnable)
        .findFirst()
        .or(() -> findUnder(Path.of("/"), name));
  }

  static Optional<Path> findUnder(Path root, String name) {
    return SYSTEM_DIRECTORIES.stream()
        .map(directory -> Path.of(root.toString(), directory, name))
        .filter(Programs::isRunnable)
        .findFirst();
  }

  public static boolean isRunnable(Path file) {
    return Files.isRegularFile(file) && Files.isExecutable(file);
  }

  /** Runs a program with no input, and kills it if it takes longer than the limit. */
  public static Result run(List<String> command, Duration limit) throws IOException {
    return run(command, limit, () -> false);
  }

  /** The same for long work, which ends when the experiment is cancelled. */
  static Result runUnlessCancelled(List<String> command, Duration limit) throws IOException {
    Lifetime lifetime = Lifetime.current();
    Result result = run(command, limit, lifetime::isCancelled);
    lifetime.check();
    return result;
  }

  private static Result run(List<String> command, Duration limit, BooleanSupplier cancelled)
      throws IOException {
    Process process =
        new ProcessBuilder(command)
            .redirectInput(new File("/dev/null"))
            .redirectErrorStream(true)
            .start();
    CompletableFuture<Integer> status = new CompletableFuture<>();
    Thread.ofPlatform()
        .daemon()
        .name("time limit")
        .start(() -> status.complete(await(process, limit, cancelled)));
    try (InputStream output = process.getInputStream()) {
      String text = new String(output.readNBytes(1 << 20), UTF_8);
      return new Result(status.join(), text.strip());
    }
  }

  /** {@link Process#onExit} would leave threads of the common pool behind. */
  private static int await(Process process, Duration limit, BooleanSupplier cancelled) {
    for (long startNs = System.nanoTime(); ; ) {
      try {
        if (process.waitFor(50, TimeUnit.MILLISECONDS)) {
          return process.exitValue();
        }
      } catch (InterruptedException e) {
        // The caller waits for the status, so this goes on.
      }
      if (cancelled.getAsBoolean() || System.nanoTime() - startNs > limit.toNanos()) {
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        process.toHandle().destroyForcibly();
      }
    }
  }
}
