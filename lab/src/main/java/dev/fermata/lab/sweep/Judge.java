package dev.fermata.lab.sweep;

import dev.fermata.config.Words;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Says which of a sweep's rows meet its requirements, and by what margin. */
record Judge(Figures figures, List<Requirement> needs) {
  private static final int MOST_NAMED = 5;

  /** Goes by the means alone. A row with a failed run, or without the figure, meets nothing. */
  boolean meets(Row row) {
    return row.failures().isEmpty()
        && needs.stream().allMatch(need -> need.holdsFor(figures.value(row, need.figure())));
  }

  private boolean isClose(Row row, Requirement need) {
    return need.isWithin(figures.error(row, need.figure()), figures.value(row, need.figure()));
  }

  Verdict verdict(Row row) {
    List<Requirement> clear = needs.stream().filter(need -> !isClose(row, need)).toList();
    if (!new Judge(figures, clear).meets(row)) {
      return Verdict.MISSES;
    }
    return clear.size() < needs.size() ? Verdict.TOO_CLOSE : Verdict.MEETS;
  }

  String wording() {
    return needs.stream().map(Requirement::text).collect(Collectors.joining(" and "));
  }

  /** Returns the requirement that a row has least to spare of, or misses most. */
  private Requirement tightest(Row row) {
    return Collections.min(needs, Comparator.comparingDouble(need -> spare(row, need)));
  }

  private double spare(Row row, Requirement need) {
    double spare = need.spare(figures.value(row, need.figure()));
    return Double.isNaN(spare) ? Double.NEGATIVE_INFINITY : spare;
  }

  private double spare(Row row) {
    return spare(row, tightest(row));
  }

  /** Returns the figure that decides, with its error. */
  String evidence(Row row) {
    Requirement need =
        needs.stream()
            .filter(one -> verdict(row) == Verdict.TOO_CLOSE && isClose(row, one))
            .findFirst()
            .orElseGet(() -> tightest(row));
    if (!row.failures().isEmpty()) {
      return "a run failed";
    } else if (Double.isNaN(figures.value(row, need.figure()))) {
      return "its runs have no " + need.figure();
    }
    return (needs.size() > 1 ? need.figure() + " " : "") + figures.withError(row, need.figure());
  }

  private String withMargin(Row row) {
    double spare = spare(row);
    return evidence(row)
        + (!Double.isFinite(spare) || !row.failures().isEmpty()
            ? ""
            : spare >= 0
                ? ", " + Words.percent(spare) + " to spare"
                : ", " + Words.percent(-spare) + " off");
  }

  /** Returns the answer in one sentence. */
  String answer(List<Row> rows) {
    List<Row> best =
        rows.stream().sorted(Comparator.<Row>comparingDouble(this::spare).reversed()).toList();
    List<Row> meeting = best.stream().filter(row -> verdict(row) == Verdict.MEETS).toList();
    List<Row> close = best.stream().filter(row -> verdict(row) == Verdict.TOO_CLOSE).toList();
    List<String> parts = new ArrayList<>();
    if (!meeting.isEmpty()) {
      parts.add(wording() + " is met by " + named(meeting, this::withMargin));
    } else if (close.isEmpty()) {
      parts.add(wording() + " is met by no configuration");
      parts.add("the nearest is " + named(best.subList(0, 1), this::withMargin));
    } else {
      parts.add(wording() + " is not clearly met");
    }
    if (!close.isEmpty()) {
      parts.add(
          named(close, this::evidence)
              + (close.size() > 1 ? " are " : " is ")
              + Verdict.TOO_CLOSE.label);
    }
    return String.join("; ", parts);
  }

  private static String named(List<Row> rows, Function<Row, String> detail) {
    List<String> names =
        rows.stream()
            .limit(MOST_NAMED)
            .map(row -> row.name() + " (" + detail.apply(row) + ")")
            .collect(Collectors.toCollection(ArrayList::new));
    if (rows.size() > MOST_NAMED) {
      names.add(Words.count(rows.size() - MOST_NAMED, "other", "others"));
    }
    String last = names.removeLast();
    return names.isEmpty() ? last : String.join(", ", names) + " and " + last;
  }
}
