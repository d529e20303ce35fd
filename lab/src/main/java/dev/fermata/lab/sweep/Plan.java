package dev.fermata.lab.sweep;

import dev.fermata.config.Option;
import dev.fermata.config.Options;
import dev.fermata.config.UserException;
import dev.fermata.config.Words;
import dev.fermata.lab.summary.Measures;
import dev.fermata.lab.summary.Measures.Better;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/**
 * A sweep as the user asked for it, on the command line or in a file.
 *
 * @param options those that are passed on to the runs
 * @param own those that say how to sweep
 * @param directory where the runs start, and relative paths lead from
 */
public record Plan(
    Options options,
    Options own,
    Map<String, List<String>> varied,
    Map<String, Pattern> metrics,
    List<String> command,
    Path directory) {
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

  /** Returns a plan that repeats a command here and varies nothing. A replay has no command. */
  public static Plan of(List<String> command) {
    return new Plan(
        Options.NONE,
        Options.NONE,
        Map.of(),
        Map.of(),
        List.copyOf(command),
        Path.of("").toAbsolutePath());
  }

  /** Returns it with {@link SweepOptions} and options of the runs, over any it has or varies. */
  public Plan with(Options given) {
    Options ownGiven = given.only(SweepOptions.OWN.names()::contains);
    Options passed = given.only(name -> !SweepOptions.OWN.names().contains(name));
    Map<String, List<String>> keys = new LinkedHashMap<>(varied);
    keys.keySet().removeAll(passed.texts().keySet());
    boolean fixesRepeats = given.find(SweepOptions.REPEAT).filter(Optional::isPresent).isPresent();
    return new Plan(
        options.overriddenBy(passed),
        (fixesRepeats ? own.without(SweepOptions.MAX_REPEAT) : own).overriddenBy(ownGiven),
        keys,
        metrics,
        command,
        directory);
  }

  /** Returns it with an option at its default, unless that is varied. */
  public Plan without(String name) {
    Predicate<String> others = Predicate.not(name::equals);
    return new Plan(options.only(others), own.only(others), varied, metrics, command, directory);
  }

  public <T> Plan varying(Option<T> option, List<T> values) {
    return varying(option.name(), values.stream().map(option.type()::format).toList());
  }

  /** The key is an option's name, {@code disk.KEY}, {@code link.KEY} or {@code env.NAME}. */
  public Plan varying(String key, List<String> values) {
    Map<String, List<String>> keys = new LinkedHashMap<>(varied);
    keys.put(key, List.copyOf(values));
    return new Plan(options, own, keys, metrics, command, directory);
  }

  /** Returns it with a number to be taken from each run's output. */
  public Plan withMetric(String name, String regex) {
    Map<String, Pattern> patterns = new LinkedHashMap<>(metrics);
    patterns.put(name, metric(name, regex));
    return new Plan(options, own, varied, patterns, command, directory);
  }

  /** Returns the pattern of a metric, whose first group is the number. */
  static Pattern metric(String name, String regex) {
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

  List<Requirement> requirements() {
    return own.all(SweepOptions.REQUIRE).stream()
        .map(text -> Requirement.parse(text, metrics.keySet()))
        .toList();
  }

  /** What the user has said comes first, then a requirement, and then a metric's name. */
  Better better(String figure) {
    Optional<Better> required =
        requirements().stream()
            .filter(need -> need.figure().equals(figure))
            .map(need -> need.isCeiling() ? Better.LESS : Better.MORE)
            .findFirst();
    return Optional.ofNullable(directions().get(figure))
        .or(() -> required)
        .orElseGet(() -> metrics.containsKey(figure) ? Measures.guessBetter(figure) : Better.LESS);
  }

  Map<String, Better> directions() {
    Map<String, Better> directions = new LinkedHashMap<>();
    for (String text : own.all(SweepOptions.BETTER)) {
      String[] parts = text.split("=", 2);
      if (!metrics.containsKey(parts[0]) || !text.matches("(?i)\\w+=(more|less)")) {
        throw new UserException(
            "--better %s is not a metric's name with =more or =less; write for example --metric 'hits=hits: (\\d+)' --better hits=more"
                .formatted(UserException.quote(text)));
      }
      directions.put(parts[0], parts[1].equalsIgnoreCase("more") ? Better.MORE : Better.LESS);
    }
    return directions;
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
