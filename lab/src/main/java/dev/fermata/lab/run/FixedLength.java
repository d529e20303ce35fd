package dev.fermata.lab.run;

import dev.fermata.config.TextFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds the length that a benchmark has been told to run for, in its command or in a script or job
 * file that this names. No error of the clock or of a device changes such a length.
 */
final class FixedLength {
  private static final int MOST_BYTES = 64 << 10;
  private static final int MOST_WORDS = 100;

  /** The options of pgbench, fio, sysbench, db_bench and others, and timeout's operand. */
  private static final Pattern LENGTH =
      Pattern.compile(
          "(?:pgbench\\b[^;&|\\n]*?\\s-T|(?:--|\\b)runtime|--(?:max-time|test-time|time|duration)|\\btimeout)"
              + "\\s*=?\\s*(\\d{1,9}(?:\\.\\d+)?)(s|m|h|)\\b");

  /**
   * A start and an end may add this much. A longer run has other work, and a shorter one was not
   * cut.
   */
  private static final double MOST_ADDED = 0.25;

  private FixedLength() {}

  /** Returns 0 unless the run took about as long as it was told to. */
  static long of(List<String> command, long virtualNs) {
    String line = String.join(" ", command);
    String files =
        Stream.of(line.split("[\\s'\";=]+", -1))
            .limit(MOST_WORDS)
            .map(FixedLength::textOf)
            .collect(Collectors.joining("\n"));
    List<Long> lengthsNs =
        LENGTH.matcher(line + "\n" + files).results().map(FixedLength::nanoseconds).toList();
    return Stream.concat(lengthsNs.stream(), Stream.of(lengthsNs.stream().reduce(0L, Long::sum)))
        .filter(ns -> ns <= virtualNs && virtualNs <= (1 + MOST_ADDED) * ns)
        .reduce(0L, Math::max);
  }

  private static long nanoseconds(MatchResult length) {
    int unitSeconds = length.group(2).equals("h") ? 3600 : length.group(2).equals("m") ? 60 : 1;
    return Math.round(1e9 * unitSeconds * Double.parseDouble(length.group(1)));
  }

  private static String textOf(String word) {
    try {
      Path file = Path.of(word);
      // What the kernel makes up has no size, and may be endless.
      long bytes = Files.isRegularFile(file) ? Files.size(file) : 0;
      return bytes > 0 && bytes <= MOST_BYTES ? TextFiles.start(file, MOST_BYTES) : "";
    } catch (IOException | InvalidPathException e) {
      return "";
    }
  }
}
