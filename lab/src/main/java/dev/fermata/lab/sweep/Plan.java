package dev.fermata.lab.sweep;

import dev.fermata.input.UserException;
import dev.fermata.input.ValueType;
import dev.fermata.input.ValueTypes;
import dev.fermata.lab.report.Words;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/**
 * A sweep as the user asked for it, on the command line or in a file.
 *
 * @param options the commands' options without their dashes, each with its values
 * @param own the keys in {@link #OWN_KEYS}
 * @param directory where the runs start, and relative paths lead from
 */
public record Plan(
    Map<String, List<String>> options,
    Map<String, String> own,
    Map<String, List<String>> varied,
    Map<String, Pattern> metrics,
    List<String> command,
    Path directory) {
  /** The settings that are the sweep's own, and not passed on to a command. */
  public static final List<String> OWN_KEYS =
      List.of(
          "title",
          "repeat",
          "max-repeat",
          "check",
          "setup-each",
          "keep-disks",
          "prepare",
          "service");

  /** Keys of the runs that are no command's options. */
  public static final String OVER = "over";

  public static final String TRACE = "replay";
  static final int MAX_CONFIGURATIONS = 100_000;

  public Plan {
    double count = varied.values().stream().mapToDouble(List::size).reduce(1, (a, b) -> a * b);
    if (count > MAX_CONFIGURATIONS) {
      throw new UserException(
          "the varied keys make "
              + Words.number(count)
              + " configurations, and the limit is 100,000; vary fewer values");
    }
    varied.forEach((key, values) -> {
      if (values.isEmpty() || Set.copyOf(values).size() < values.size()) {
        throw new UserException(
            "the varied key "
                + UserException.quote(key)
                + " has no values, or one twice; give each once");
      }
    });
  }

  /** Returns the pattern of a metric, whose first group is the number. */
  public static Pattern metric(String name, String regex) {
    if (!name.matches("[A-Za-z]\\w{0,63}") || name.equals("seconds")) {
      throw new UserException(
          UserException.quote(name)
              + " cannot name a metric; use letters, digits and underscores, and not 'seconds'");
    }
    try {
      Pattern pattern = Pattern.compile(regex, Pattern.MULTILINE);
      if (pattern.matcher("").groupCount() == 0) {
        throw new UserException(
            "the metric "
                + name
                + " has no group; put parentheses around the number, as in 'IOPS=([0-9.]+)'");
      }
      return pattern;
    } catch (PatternSyntaxException e) {
      throw new UserException(
          "the metric "
              + name
              + " is not a regular expression ("
              + e.getDescription()
              + "); correct it, as in 'IOPS=([0-9.]+)'");
    }
  }

  Optional<String> text(String key) {
    return Optional.ofNullable(own.get(key));
  }

  <T> Optional<T> value(String key, ValueType<T> type) {
    try {
      return text(key).map(type::parse);
    } catch (UserException e) {
      throw e.at(key);
    }
  }

  boolean flag(String key) {
    return value(key, ValueTypes.FLAG).orElse(false);
  }

  /** Returns the cross product, in which the last key changes fastest. */
  List<Map<String, String>> combinations() {
    List<Map<String, String>> all = List.of(Map.of());
    for (Map.Entry<String, List<String>> key : varied.entrySet()) {
      all =
          all.stream()
              .flatMap(start ->
                  key.getValue().stream()
                      .<Map<String, String>>map(value -> {
                        Map<String, String> longer = new LinkedHashMap<>(start);
                        longer.put(key.getKey(), value);
                        return longer;
                      }))
              .toList();
    }
    return all;
  }
}
