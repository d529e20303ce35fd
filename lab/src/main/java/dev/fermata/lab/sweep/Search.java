package dev.fermata.lab.sweep;

import dev.fermata.config.UserException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Bisects a key's range for the value at which a sweep's requirements stop holding, once for each
 * combination of the other varied keys.
 */
record Search(String key, String low, String high) {
  private static final double PRECISION = 1.05;

  /** Where the range starts at 0, no ratio ends the search, so this part of the range does. */
  private static final double LEAST_PART = 1e-3;

  /** A figure this near its limit is run again, even if no run has shown any noise yet. */
  private static final double LEAST_NOISE = 0.02;

  private static final Pattern FORM = Pattern.compile("([^=]+)=(.+?)\\.\\.(.+)");
  private static final Pattern AMOUNT = Pattern.compile("(write:|)([\\d.]+)(.*)");

  /** Two neighbouring rows, of which one meets the requirements. */
  record Boundary(Row meets, Row misses) {}

  static Optional<Search> of(Plan plan) {
    return plan.own().find(SweepOptions.FIND).map(Search::parse);
  }

  private static Search parse(String text) {
    Matcher parts = FORM.matcher(text.replace(" ", ""));
    Optional<Search> search =
        Optional.of(parts)
            .filter(Matcher::matches)
            .map(_ -> new Search(parts.group(1), parts.group(2), parts.group(3)));
    return search
        .filter(Search::rises)
        .orElseThrow(() ->
            new UserException(
                "--find %s is not KEY=LOW..HIGH with two rising amounts of one kind; write for example disk.latency=10us..10ms"
                    .formatted(UserException.quote(text))));
  }

  private boolean rises() {
    List<Values.Position> ends =
        Stream.of(low, high).flatMap(end -> Values.positionOf(key, end).stream()).toList();
    return ends.size() == 2
        && AMOUNT.matcher(low).matches()
        && AMOUNT.matcher(high).matches()
        && ends.getFirst().number() < ends.getLast().number()
        && ends.stream()
                .map(Values.Position::unit)
                .filter(unit -> !unit.isEmpty())
                .distinct()
                .count()
            < 2;
  }

  /** Returns the plan with the two ends as the key's values. */
  Plan start(Plan plan) {
    if (plan.requirements().isEmpty()) {
      throw new UserException(
          "--find has nothing to search for; add a need, as in --require 'seconds<10'");
    } else if (plan.varied().containsKey(key)) {
      throw new UserException(
          UserException.quote(key) + " is given to both --find and --vary; remove one of them");
    }
    return plan.varying(key, List.of(low, high));
  }

  private double amount(String value) {
    return Values.positionOf(key, value).orElseThrow().number();
  }

  String valueOf(Row row) {
    return row.configuration().values().getOrDefault(key, "");
  }

  private List<String> otherKeys(Row row) {
    return row.configuration().values().keySet().stream()
        .filter(name -> !name.equals(key))
        .toList();
  }

  /** Returns the rows of each combination of the other keys, from the lowest value up. */
  Collection<List<Row>> curves(List<Row> rows) {
    Map<String, List<Row>> curves =
        rows.stream()
            .collect(
                Collectors.groupingBy(
                    row -> row.configuration().label(otherKeys(row)),
                    LinkedHashMap::new,
                    Collectors.toCollection(ArrayList::new)));
    curves
        .values()
        .forEach(curve -> curve.sort(Comparator.comparingDouble(row -> amount(valueOf(row)))));
    return curves.values();
  }

  /** Returns the plan with every value that has been tried. */
  Plan tried(Plan plan, List<Row> rows) {
    return plan.varying(
        key,
        rows.stream()
            .map(this::valueOf)
            .distinct()
            .sorted(Comparator.comparingDouble(this::amount))
            .toList());
  }

  static Optional<Boundary> boundary(List<Row> curve, Judge judge) {
    return IntStream.range(1, curve.size())
        .filter(i -> judge.meets(curve.get(i)) != judge.meets(curve.get(i - 1)))
        .mapToObj(i ->
            judge.meets(curve.get(i))
                ? new Boundary(curve.get(i), curve.get(i - 1))
                : new Boundary(curve.get(i - 1), curve.get(i)))
        .findFirst();
  }

  /** Returns the values of the row to try next, of those that the experiment accepts, if any. */
  Optional<Map<String, String>> next(Boundary boundary, Predicate<Map<String, String>> isAccepted) {
    double one = amount(valueOf(boundary.meets()));
    double other = amount(valueOf(boundary.misses()));
    double from = Math.min(one, other);
    double to = Math.max(one, other);
    if (to <= PRECISION * from || (from == 0 && to <= LEAST_PART * amount(high))) {
      return Optional.empty();
    }
    return spellings(from == 0 ? to / 4 : Math.sqrt(from * to))
        .filter(value -> amount(value) > from && amount(value) < to)
        .<Map<String, String>>map(value -> {
          Map<String, String> values =
              new LinkedHashMap<>(boundary.meets().configuration().values());
          values.put(key, value);
          return values;
        })
        .filter(isAccepted)
        .findFirst();
  }

  /**
   * A key may take only whole numbers, or whole blocks. So does a program, for all that is known.
   */
  private Stream<String> spellings(double amount) {
    String model = amount(low) > 0 && amount < amount(high) / numberOf(high) ? low : high;
    Matcher parts = AMOUNT.matcher(model);
    boolean _ = parts.matches();
    BigDecimal number = BigDecimal.valueOf(amount * numberOf(model) / amount(model));
    boolean isCount =
        key.startsWith("env.") && !(low + high).contains(".") && parts.group(3).isEmpty();
    Stream<String> inUnit =
        Stream.of(number.round(new MathContext(3)), number.setScale(0, RoundingMode.HALF_UP))
            .skip(isCount ? 1 : 0)
            .map(rounded ->
                parts.group(1) + rounded.stripTrailingZeros().toPlainString() + parts.group(3));
    List<String> all = inUnit.collect(Collectors.toCollection(ArrayList::new));
    if (Values.positionOf(key, model).orElseThrow().unit().equals("B")) {
      all.addAll(
          1,
          List.of(Math.round(amount / (1 << 20)) + "MiB", 4 * Math.round(amount / 4096) + "KiB"));
    }
    return all.stream().filter(value -> Values.positionOf(key, value).isPresent());
  }

  private static double numberOf(String value) {
    return Double.parseDouble(AMOUNT.matcher(value).replaceFirst("$2"));
  }

  /** Returns whether another run of a row could put its mean on the other side of a limit. */
  static boolean isUnsettled(Row row, Judge judge) {
    Figures figures = judge.figures();
    double clockShare = row.mean(EndedRun.CLOCK_ERROR) / row.mean(EndedRun.SECONDS);
    return judge.needs().stream()
        .anyMatch(need -> {
          double value = figures.value(row, need.figure());
          double noise = figures.noise(row, need.figure());
          double share = clockShare > LEAST_NOISE ? clockShare : LEAST_NOISE;
          return need.isWithin(row.runs().size() < 2 ? share * Math.abs(value) : noise, value);
        });
  }

  /** Returns the answer for one combination of the other keys. */
  String answer(List<Row> curve, Judge judge) {
    List<String> others = otherKeys(curve.getFirst());
    String with =
        others.isEmpty() ? "" : "with " + curve.getFirst().configuration().label(others) + ", ";
    Optional<Boundary> found = boundary(curve, judge);
    if (found.isEmpty()) {
      return "%s%s holds at %s end of %s=%s..%s (%s, and %s), so there is no limit to find; give --find a wider range, or check that the key bears on the figure"
          .formatted(
              with,
              judge.wording(),
              judge.meets(curve.getFirst()) ? "each" : "neither",
              key,
              low,
              high,
              judge.evidence(curve.getFirst()),
              judge.evidence(curve.getLast()));
    }
    Row meets = found.get().meets();
    List<Row> close =
        curve.stream().filter(row -> judge.verdict(row) == Verdict.TOO_CLOSE).toList();
    return "%s%s holds %s %s=%s (%s), and not at %s%s"
        .formatted(
            with,
            judge.wording(),
            judge.meets(curve.getFirst()) ? "up to" : "down to",
            key,
            valueOf(meets),
            judge.evidence(meets),
            valueOf(found.get().misses())
                + (found.get().misses().failures().isEmpty() ? "" : ", where a run failed"),
            close.isEmpty()
                ? ""
                : close.size() == 1
                    ? "; at %s it is %s"
                        .formatted(valueOf(close.getFirst()), Verdict.TOO_CLOSE.label)
                    : "; from %s to %s it is %s"
                        .formatted(
                            valueOf(close.getFirst()),
                            valueOf(close.getLast()),
                            Verdict.TOO_CLOSE.label));
  }
}
