package dev.fermata.lab.sweep;

import dev.fermata.config.Words;
import dev.fermata.lab.summary.Measures;
import dev.fermata.lab.summary.Measures.Better;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/** A sweep's answer, in one sentence. */
record Headline(Results results) {
  String text() {
    int runs = results.rows.stream().mapToInt(row -> row.runs().size()).sum();
    int failed = results.failures().size();
    Judge judge = results.judge;
    if (runs == 0) {
      return "No run has ended";
    } else if (results.search.isPresent()) {
      Search search = results.search.get();
      return search.curves(results.rows).stream()
          .map(curve -> search.answer(curve, judge))
          .collect(Collectors.joining("; "));
    } else if (!judge.needs().isEmpty()) {
      return judge.answer(results.rows);
    } else if (failed > 0) {
      Row first =
          results.rows.stream().filter(row -> !row.failures().isEmpty()).findFirst().orElseThrow();
      return "%d of %s failed%s"
          .formatted(
              failed,
              Words.count(runs, "run", "runs"),
              results.rows.size() > 1 && failed < runs ? ", the first with " + first.name() : "");
    } else if (results.plan.own().has(SweepOptions.CHECK)) {
      return "The check passed after each of " + Words.count(runs, "run", "runs");
    } else if (results.cutsPower()) {
      double mostBytes =
          results.rows.stream()
              .mapToDouble(row -> row.mean(EndedRun.LOST))
              .filter(Double::isFinite)
              .max()
              .orElse(0);
      return "%s lost up to %s that had reached the disks; --check would try what is left"
          .formatted(
              Words.count(runs, "power cut", "power cuts"), Words.size(Math.round(mostBytes)));
    }
    return contrast(results.chief(), runs);
  }

  /** Gives the largest difference that the chief key makes, with all else the same. */
  private String contrast(String figure, int runs) {
    Figures figures = results.figures;
    boolean isTime = figure.startsWith(Measures.SECONDS) && !figures.isMetric(figure);
    Comparator<Row> rising = Comparator.comparingDouble(row -> figures.value(row, figure));
    Better better = results.plan.better(figure);
    List<Row> ranked =
        results.rows.stream()
            .filter(row -> Double.isFinite(figures.value(row, figure)))
            .sorted(better == Better.LESS ? rising : rising.reversed())
            .toList();
    String suffix = isTime && results.writebackMatters ? " with writeback" : "";
    if (ranked.size() == 1) {
      return (isTime ? "" : figure + " is ")
          + figures.withError(ranked.getFirst(), figure)
          + suffix
          + ", the mean of "
          + Words.count(runs, "run", "runs");
    }
    List<String> others =
        results.plan.varied().keySet().stream().filter(key -> !key.equals(figures.along)).toList();
    List<Row> curve =
        Collections.max(
            Row.groupBy(ranked, others).values(),
            Comparator.comparingDouble(rows -> ratio(rows, figure)));
    Row best = curve.getFirst();
    Row worst = curve.getLast();
    double gap = Math.abs(figures.value(best, figure) - figures.value(worst, figure));
    String factor = Words.factor(ratio(curve, figure));
    String relation =
        isTime
            ? "is %s as fast as".formatted(factor)
            : switch (better) {
              case MORE -> "is best, with %s the %s of".formatted(factor, figure);
              case LESS -> "is best, with a %s %s lower than that of".formatted(figure, factor);
              case UNKNOWN -> "has %s the %s of".formatted(factor, figure);
            };
    return "%s %s %s: %s against %s%s%s%s"
        .formatted(
            best.configuration().label(List.of(figures.along)),
            ratio(curve, figure) > 0 ? relation : "differs in " + figure + " from",
            worst.configuration().label(List.of(figures.along)),
            figures.withError(best, figure),
            figures.withError(worst, figure),
            suffix,
            others.isEmpty() ? "" : ", with " + best.configuration().label(others),
            gap < Math.hypot(figures.noise(best, figure), figures.noise(worst, figure))
                ? ", which is within the runs' noise"
                : "");
  }

  /** Returns the larger end of a curve over the smaller, or 0 unless both are positive. */
  private double ratio(List<Row> curve, String figure) {
    double one = results.figures.value(curve.getFirst(), figure);
    double other = results.figures.value(curve.getLast(), figure);
    return one > 0 && other > 0 ? Math.max(one, other) / Math.min(one, other) : 0;
  }
}
