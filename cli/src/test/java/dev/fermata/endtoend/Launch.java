package dev.fermata.endtoend;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** One call of the launcher, under a time limit and with its output in files. */
final class Launch {
  static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

  /** The value of {@code --kernel} for guests that name none, unless it is the default. */
  static final Optional<String> KERNEL = Optional.ofNullable(System.getenv("TESTED_KERNEL"));

  static final Path LAUNCHER =
      ROOT.resolve(KERNEL.isPresent() ? "cli/src/test/sh/on-kernel" : "fermata");

  private static final Duration LIMIT = Duration.ofMinutes(5);

  /** What an ended call left. */
  static final class Result {
    final int status;
    final byte[] outBytes;
    final String out;
    final String err;

    Result(int status, byte[] outBytes, String err) {
      this.status = status;
      this.outBytes = outBytes;
      this.out = new String(outBytes, UTF_8);
      this.err = err;
    }

    Result succeeded() {
      assertThat(status).as("exit status, after:%n%s%n%s", out, err).isZero();
      return this;
    }

    /** Checks for the status, and for one message that holds all the given parts. */
    void failedWith(int expectedStatus, String... parts) {
      assertThat(err.lines().filter(line -> Stream.of(parts).allMatch(line::contains)))
          .as("message in:%n%s", err)
          .singleElement()
          .asString()
          .startsWith("fermata: ");
      assertThat(err).doesNotContain("Exception", "\tat ");
      assertThat(status).isEqualTo(expectedStatus);
    }

    JsonNode outAsJson() throws IOException {
      return new ObjectMapper().readTree(out.substring(out.indexOf('{')));
    }
  }

  private final ProcessBuilder builder;
  private final Path scratch;
  private final Path out;
  private final Path err;
  private Process process;
  private Duration limit = LIMIT;

  /** Runs any program, in the scratch directory. */
  Launch(Path scratch, List<String> command) throws IOException {
    this.scratch = scratch;
    out = Files.createTempFile(scratch, "out", "");
    err = Files.createTempFile(scratch, "err", "");
    // A shell's background job, which this JVM may be, ignores these signals and passes that on.
    Stream<String> withSignals = Stream.of("env", "--default-signal=INT,QUIT");
    builder =
        new ProcessBuilder(Stream.concat(withSignals, command.stream()).toList())
            .directory(scratch.toFile())
            .redirectInput(new File("/dev/null"))
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    builder.environment().put("FERMATA", LAUNCHER.toString());
    builder.environment().put("LC_ALL", "C");
    builder.environment().merge("PATH", ":/usr/sbin:/sbin", String::concat);
  }

  Launch input(byte[] bytes) throws IOException {
    builder.redirectInput(Files.write(Files.createTempFile(scratch, "in", ""), bytes).toFile());
    return this;
  }

  /** Gives it a standard input that stays open and never has anything. */
  Launch silentInput() {
    builder.redirectInput(ProcessBuilder.Redirect.PIPE);
    return this;
  }

  Launch start() throws IOException {
    process = builder.start();
    return this;
  }

  /** Starts it and waits for a word on standard output. */
  Launch startUntil(String word) throws IOException {
    start();
    await(() -> contains(out, word) || !process.isAlive());
    assertThat(out).as(Files.readString(err)).content().contains(word);
    return this;
  }

  private static boolean contains(Path file, String word) {
    try {
      return Files.readString(file).contains(word);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Gives it longer than usual before it is taken to hang. */
  Launch allowing(Duration time) {
    limit = time;
    return this;
  }

  static void await(BooleanSupplier condition) {
    await(condition, LIMIT);
  }

  private static void await(BooleanSupplier condition, Duration limit) {
    long startNs = System.nanoTime();
    while (!condition.getAsBoolean()) {
      assertThat(Duration.ofNanos(System.nanoTime() - startNs))
          .as("time spent waiting")
          .isLessThan(limit);
      LockSupport.parkNanos(10_000_000);
    }
  }

  String outSoFar() throws IOException {
    return Files.readString(out);
  }

  ProcessHandle handle() {
    return process.toHandle();
  }

  Result finish() throws IOException {
    if (process == null) {
      start();
    }
    try {
      await(() -> !process.isAlive(), limit);
    } finally {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly();
    }
    return new Result(
        process.exitValue(), Files.readAllBytes(out), new String(Files.readAllBytes(err), UTF_8));
  }
}
