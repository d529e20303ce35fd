package dev.fermata.lab.run;

import dev.fermata.config.Option;
import dev.fermata.config.Options;
import dev.fermata.guest.RunOptions;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Reads the usual form of {@code run OPTION... -- COMMAND} without picocli, whose classes are too
 * old for Java's start-up cache and add a tenth of a second to a run. Whatever is unusual or wrong
 * is left to picocli, and so are all messages.
 *
 * @param commandWords how many of the last arguments are the program and its own
 */
public record PlainRunLine(Options options, Optional<Path> out, boolean quiet, int commandWords) {
  private static final String OUT = "out";

  /** Takes all of Fermata's arguments. */
  public static Optional<PlainRunLine> read(List<String> arguments) {
    boolean goesOn = !arguments.contains("--") && arguments.contains(RunOptions.RESUME.dashed());
    int end = goesOn ? arguments.size() : arguments.indexOf("--");
    if (end < 1 || end == arguments.size() - 1 || !arguments.getFirst().equals("run")) {
      return Optional.empty();
    }
    Deque<String> words = new ArrayDeque<>(arguments.subList(1, end));
    Map<String, List<String>> texts = new LinkedHashMap<>();
    boolean quiet = false;
    while (!words.isEmpty()) {
      String word = words.pop();
      if (!quiet && (word.equals("-q") || word.equals("--quiet"))) {
        quiet = true;
      } else if (!word.startsWith("--") || !readOption(word.substring(2), words, texts)) {
        return Optional.empty();
      }
    }
    try {
      Optional<Path> out =
          Optional.ofNullable(texts.remove(OUT)).map(one -> Path.of(one.getFirst()));
      return Optional.of(
          new PlainRunLine(
              new Options(texts), out, quiet, goesOn ? 0 : arguments.size() - end - 1));
    } catch (InvalidPathException e) {
      return Optional.empty();
    }
  }

  /** Adds a flag, {@code name=value}, or a name and the next word. Returns whether it was plain. */
  private static boolean readOption(
      String word, Deque<String> following, Map<String, List<String>> texts) {
    String[] parts = word.split("=", 2);
    String name = parts[0];
    if (isDeclared(name, /* asFlag= */ true)) {
      return parts.length == 1 && texts.put(name, List.of("true")) == null;
    }
    String value = parts.length == 2 ? parts[1] : following.isEmpty() ? "" : following.pop();
    List<String> values = texts.computeIfAbsent(name, _ -> new ArrayList<>());
    values.add(value);
    return (name.equals(OUT) || isDeclared(name, /* asFlag= */ false))
        && !value.isEmpty()
        && !value.startsWith("-")
        && (values.size() == 1 || Runner.OPTIONS.has(name, Option.Trait.REPEATABLE));
  }

  private static boolean isDeclared(String name, boolean asFlag) {
    return Runner.OPTIONS.options().stream()
        .anyMatch(option -> option.name().equals(name) && option.isFlag() == asFlag);
  }
}
