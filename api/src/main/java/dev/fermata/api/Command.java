package dev.fermata.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.Words;
import java.util.ArrayList;
import java.util.List;

/**
 * A program and its arguments, for a guest. The guest sees the host's programs and files, and has
 * this JVM's environment and working directory.
 */
public final class Command {
  /** Leaves the choice to a container image. */
  static final Command OF_IMAGE = new Command(List.of());

  private final List<String> words;

  private Command(List<String> words) {
    this.words = List.copyOf(words);
    if (words.stream().anyMatch(word -> word.indexOf('\0') >= 0)) {
      throw new FermataException("a command cannot hold a NUL character; remove it");
    }
  }

  /** Returns a program, which is looked for on the {@code PATH}. No shell reads the arguments. */
  public static Command of(String program, String... arguments) {
    return withArguments(List.of(program), arguments);
  }

  /** Returns text for {@code sh}, which stops at the first of its commands that fails. */
  public static Command shell(String script) {
    return of("sh", "-ec", script);
  }

  /**
   * Returns a class's {@code main} method, in a new JVM of this one's JDK. All that is on this
   * one's class path and module path is on that one's class path. For other options, give {@link
   * #of} a {@code java} command of your own.
   */
  public static Command java(Class<?> mainClass, String... arguments) {
    // The defaults start threads that a small guest has no CPUs for, and write to its /tmp.
    return withArguments(
        List.of(
            ThisJvm.program(),
            "-XX:+UseSerialGC",
            "-XX:-UsePerfData",
            "-cp",
            ThisJvm.classPathWith(mainClass),
            mainClass.getName()),
        arguments);
  }

  private static Command withArguments(List<String> start, String... arguments) {
    List<String> words = new ArrayList<>(start);
    words.addAll(List.of(arguments));
    return new Command(words);
  }

  List<byte[]> bytes() {
    return words.stream().map(word -> word.getBytes(UTF_8)).toList();
  }

  List<String> words() {
    return words;
  }

  /** Returns it as text that a shell would read as the same words. */
  @Override
  public String toString() {
    return Words.command(words);
  }
}
