package dev.fermata.lab.compare;

import static java.util.Objects.requireNonNull;

import dev.fermata.config.Option;
import dev.fermata.config.OptionList;
import dev.fermata.config.Options;
import dev.fermata.config.Spelling;
import dev.fermata.config.UserException;
import dev.fermata.config.ValueTypes;
import dev.fermata.config.Words;
import dev.fermata.lab.report.TextTable;
import dev.fermata.lab.summary.Measures;
import dev.fermata.lab.summary.Measures.Better;
import dev.fermata.lab.summary.RunSummary;
import dev.fermata.lab.summary.Summary;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Two results side by side, and whether the newer keeps within its limits. */
public final class Comparison {
  public static final OptionList OPTIONS = new OptionList();

  public static final Option<String> LIMIT =
      OPTIONS.add(
          Option.of(
                  "limit",
                  "FIGURE=PERCENT%",
                  ValueTypes.TEXT,
                  "How far a figure may grow, as in flushes=0% or seconds=5%; for a metric of which more is better, how far it may fall. Past that, the status is 1. Repeatable.")
              .with(Option.Trait.REPEATABLE));

  public static final Option<Setup> ALLOW =
      OPTIONS.add(
          Option.of(
                  "allow-different",
                  "PART",
                  ValueTypes.choice("part", Setup.class),
                  "device, kernel or clock: compare though the two differ in it. Repeatable.")
              .with(Option.Trait.REPEATABLE));

  private static final Pattern LIMIT_FORM =
      Pattern.compile("\\s*(\\w+)\\s*=\\s*\\+?(\\d{1,9}(?:\\.\\d+)?|\\.\\d+)\\s*%\\s*");

  private final Side old;
  private final Side now;
  private final List<Setup> allowed;
  private final Map<String, Double> limits = new LinkedHashMap<>();
  private final List<Change> changes = new ArrayList<>();
  private final List<String> failures = new ArrayList<>();
  private final Set<String> notes = new LinkedHashSet<>();
  private final Map<String, List<List<List<String>>>> culprits = new LinkedHashMap<>();

  /** Throws a {@link UserException} if the two cannot be compared. */
  public Comparison(Path oldFolder, Path newFolder, Options options) {
    var _ = options.check(OPTIONS);
    old = Side.read(oldFolder);
    now = Side.read(newFolder);
    allowed = options.all(ALLOW);
    if (!old.kind().equals(now.kind())) {
      throw new UserException(
          "%s has a %s's results, and %s a %s's; compare two of one kind"
              .formatted(oldFolder, old.kind(), newFolder, now.kind()));
    }
    options.all(LIMIT).forEach(this::addLimit);
    List<String> common = old.cases().keySet().stream().filter(now.cases()::containsKey).toList();
    if (common.isEmpty()) {
      throw new UserException(
          "the two sweeps have no configuration in common; vary the same keys and values in both");
    }
    common.forEach(this::compare);
    // A gate must not pass because a configuration has gone.
    onlyIn(old, now, "old").forEach(limits.isEmpty() ? notes::add : failures::add);
    onlyIn(now, old, "new").forEach(notes::add);
  }

  private static Stream<String> onlyIn(Side one, Side other, String name) {
    return one.cases().keySet().stream()
        .filter(label -> !other.cases().containsKey(label))
        .map(label -> "only the " + name + " sweep has " + label);
  }

  private void addLimit(String text) {
    Matcher parts = LIMIT_FORM.matcher(text);
    if (!parts.matches()) {
      throw new UserException(
          "--limit %s is not FIGURE=PERCENT%%; write for example flushes=0%% or seconds=5%%"
              .formatted(UserException.quote(text)));
    }
    List<String> known =
        Stream.concat(Measures.NAMES.stream(), old.metrics().keySet().stream()).toList();
    String figure =
        known.contains(parts.group(1)) ? parts.group(1) : parts.group(1).replaceFirst("^mean_", "");
    if (!known.contains(figure)) {
      throw Spelling.unknown("figure", parts.group(1), known).at("--limit");
    } else if (limits.put(figure, Double.parseDouble(parts.group(2)) / 100) != null) {
      throw new UserException("--limit names " + figure + " twice; give it once");
    } else if (betterOf(figure) == Better.UNKNOWN) {
      notes.add(
          "its name does not tell which way %s should go, so its growth is limited; if more is better, give the sweep --better %1$s=more"
              .formatted(figure));
    }
  }

  private Better betterOf(String figure) {
    return now.metrics().getOrDefault(figure, Better.LESS);
  }

  private void compare(String label) {
    Side.Case before = requireNonNull(old.cases().get(label));
    Side.Case after = requireNonNull(now.cases().get(label));
    String with = label.isEmpty() ? "" : "with " + label + ", ";
    if (before.failure().isPresent()) {
      throw new UserException(
          with
              + "the old run failed: "
              + before.failure().get()
              + "; compare with one that succeeded");
    } else if (after.failure().isPresent()) {
      failures.add(with + "the new run failed: " + after.failure().get());
      return;
    }
    Summary first = before.summary().orElseThrow();
    Summary second = after.summary().orElseThrow();
    checkSetups(with, first, second);
    for (String figure : limits.keySet()) {
      if (!hasFigure(before, figure) || !hasFigure(after, figure)) {
        throw new UserException(
            "--limit: %sthe %s result has no %s; make it again with this Fermata, or limit another figure"
                .formatted(with, hasFigure(before, figure) ? "new" : "old", figure));
      }
    }
    Stream.concat(before.figures().keySet().stream(), after.figures().keySet().stream())
        .distinct()
        .filter(figure -> hasFigure(before, figure) && hasFigure(after, figure))
        .map(figure -> change(label, figure, before, after))
        .filter(change -> change.limit().isPresent() || change.before() != 0 || change.after() != 0)
        .forEach(changes::add);
    if (first instanceof RunSummary one && second instanceof RunSummary other) {
      culprits.put(label, Culprits.between(one, other));
    }
  }

  /** With no requests or no syncs there is no latency, and that counts as 0. */
  private static boolean hasFigure(Side.Case result, String figure) {
    String count = figure.startsWith("sync_") ? "syncs" : "requests";
    return result.figures().containsKey(figure)
        || (figure.endsWith("_us") && result.figures().getOrDefault(count, 1.0) == 0);
  }

  private Change change(String label, String figure, Side.Case before, Side.Case after) {
    Double limit = limits.get(figure);
    return new Change(
        label,
        figure,
        old.metrics().containsKey(figure),
        betterOf(figure),
        before.figures().getOrDefault(figure, 0.0),
        after.figures().getOrDefault(figure, 0.0),
        Math.hypot(noiseOf(before, figure), noiseOf(after, figure)),
        limit == null ? OptionalDouble.empty() : OptionalDouble.of(limit));
  }

  /** A single run's time has only the clock's estimate. The device's error is the same in both. */
  private static double noiseOf(Side.Case result, String figure) {
    double estimate = 0;
    if (figure.equals(Measures.SECONDS)
        && result.summary().orElseThrow() instanceof RunSummary run
        && run.fixedSeconds() == null) {
      estimate = run.clock().estimatedErrorSeconds().doubleValue();
    }
    return result.noise().getOrDefault(figure, estimate);
  }

  private void checkSetups(String with, Summary first, Summary second) {
    for (Setup part : Setup.values()) {
      String name = part.name().toLowerCase(Locale.ROOT);
      part.difference(first, second)
          .map(how -> "the two differ in their " + name + ": " + how)
          .ifPresent(difference -> {
            if (!allowed.contains(part)) {
              throw new UserException(
                  "%s%s; make both with the same, or give --allow-different %s"
                      .formatted(with, difference, name));
            }
            notes.add(difference);
          });
    }
    notes.addAll(Setup.otherDifferences(first, second));
    if (!Setup.isExact(first) || !Setup.isExact(second)) {
      notes.add(
          "on the measured clock, times and even counts vary from run to run; --clock counted makes a comparison exact");
    }
  }

  public List<Change> changes() {
    return List.copyOf(changes);
  }

  /** Returns a sentence for each figure past its limit, and each run that failed or is missing. */
  public List<String> violations() {
    return Stream.concat(
            failures.stream(), changes.stream().filter(Change::isPastLimit).map(Change::describe))
        .toList();
  }

  public List<String> notes() {
    return List.copyOf(notes);
  }

  /** Returns the answer in one line. */
  public String answer() {
    List<String> violations = violations();
    if (!violations.isEmpty()) {
      return "Failed: "
          + violations.getFirst()
          + (violations.size() > 1 ? "; and " + (violations.size() - 1) + " more" : "");
    } else if (!limits.isEmpty()) {
      return "Passed: %s within %s"
          .formatted(
              String.join(", ", limits.keySet()) + (limits.size() > 1 ? " are" : " is"),
              limits.size() > 1 ? "their limits" : "its limit");
    }
    List<Change> moved = changes.stream().filter(change -> change.growth() != 0).toList();
    return moved.stream()
        .max(Comparator.comparingDouble(change -> Math.abs(change.growth())))
        .map(most ->
            Words.count(moved.size(), "figure", "figures")
                + " changed. Most of all, "
                + most.describe())
        .orElse("Nothing changed");
  }

  private Map<String, List<List<List<String>>>> tablesByCase() {
    Map<String, List<List<List<String>>>> all = new LinkedHashMap<>();
    changes.stream()
        .collect(
            Collectors.groupingBy(Change::configuration, LinkedHashMap::new, Collectors.toList()))
        .forEach((label, rows) -> {
          List<List<String>> table =
              new ArrayList<>(List.of(List.of("figure", "old", "new", "change", "")));
          rows.forEach(row ->
              table.add(
                  List.of(
                      row.figure(),
                      row.inWords(row.before()),
                      row.inWords(row.after()),
                      Change.growthInWords(row.growth()),
                      row.verdict())));
          all.put(
              label,
              Stream.concat(Stream.of(table), culprits.getOrDefault(label, List.of()).stream())
                  .toList());
        });
    return all;
  }

  private static boolean isNumber(List<List<String>> table, int column) {
    return table.getFirst().get(column).matches("old|new|change");
  }

  public String toText() {
    StringBuilder text = new StringBuilder(TextTable.printable(answer()) + "\n");
    tablesByCase()
        .forEach((label, tables) -> {
          text.append(label.isEmpty() ? "" : "\n" + TextTable.printable(label) + ":");
          tables.forEach(table ->
              text.append('\n')
                  .append(TextTable.aligned(table, column -> isNumber(table, column))));
        });
    remarks().forEach(remark -> text.append("\nnote: ").append(TextTable.printable(remark)));
    return text + (remarks().isEmpty() ? "" : "\n");
  }

  /** Returns it for a pull request. */
  public String toMarkdown() {
    StringBuilder text = new StringBuilder("### " + TextTable.escaped(answer()) + "\n");
    tablesByCase()
        .forEach((label, tables) -> {
          text.append(label.isEmpty() ? "" : "\n#### " + TextTable.escaped(label) + "\n");
          tables.forEach(table ->
              text.append('\n')
                  .append(TextTable.markdown(table, column -> isNumber(table, column))));
        });
    remarks().forEach(remark -> text.append("\n- ").append(TextTable.escaped(remark)));
    return text + (remarks().isEmpty() ? "" : "\n");
  }

  /** The first failure is in the answer, and no table has the others. */
  private List<String> remarks() {
    return Stream.concat(failures.stream().skip(1), notes.stream()).toList();
  }
}
