package dev.fermata.api;

import dev.fermata.config.Spelling;
import dev.fermata.lab.sweep.SweepResult.Entry;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a sweep has found. */
public final class SweepResult {
  /** Whether a combination meets the sweep's needs. */
  public enum Verdict {
    /**
     * It meets all, by more than each figure's error. So does any row of a sweep without needs,
     * unless a run failed.
     */
    MEETS,
    /** It misses none clearly, but a limit lies within a figure's error. */
    TOO_CLOSE,
    /** It clearly misses one, or a run failed. */
    MISSES
  }

  /** The runs of one combination of the varied keys. Its figures cover those that succeeded. */
  public static final class Row {
    private final Entry entry;

    private Row(Entry entry) {
      this.entry = entry;
    }

    /** Returns the value of each varied key. */
    public Map<String, String> values() {
      return Collections.unmodifiableMap(entry.values());
    }

    /** Returns the virtual time, in seconds. */
    public Estimate seconds() {
      return new Estimate(entry.seconds());
    }

    /**
     * Returns a number that was taken from the output.
     *
     * @throws FermataException if the sweep has no {@linkplain Sweep#metric metric} of this name
     */
    public Estimate metric(String name) {
      dev.fermata.lab.sweep.Estimate found = entry.metrics().get(name);
      if (found == null) {
        throw new FermataException(
            entry.metrics().isEmpty()
                ? "the sweep has no metrics; add one with Sweep.metric"
                : String.valueOf(
                    Spelling.unknown("metric", name, entry.metrics().keySet()).getMessage()));
      }
      return new Estimate(found);
    }

    /**
     * Returns a column of {@code results.csv} that is a mean, such as {@code sync_p99_us} or {@code
     * flushes}.
     *
     * @throws FermataException if there is no such column
     */
    public Estimate column(String name) {
      dev.fermata.lab.sweep.Estimate found = entry.columns().get(name);
      if (found == null) {
        throw new FermataException(
            String.valueOf(
                Spelling.unknown("column", name, entry.columns().keySet()).getMessage()));
      }
      return new Estimate(found);
    }

    /** Returns whether it meets the {@linkplain Sweep#requireBelow needs}. */
    public Verdict verdict() {
      return Verdict.valueOf(entry.verdict().name());
    }

    /** Returns why each of its runs that failed did so. */
    public List<String> failures() {
      return entry.failures();
    }

    /** Returns the reasons to doubt its runs, such as a large error of the clock. */
    public List<String> warnings() {
      return entry.warnings();
    }

    /** Returns its keys and their values, for people. The form may change. */
    @Override
    public String toString() {
      return entry.values().entrySet().stream()
          .map(Object::toString)
          .collect(Collectors.joining(", "));
    }

    private String named(String message) {
      return entry.values().isEmpty() ? message : this + ": " + message;
    }
  }

  /** A figure over several runs. What there are too few runs for is NaN. */
  public static final class Estimate {
    private final dev.fermata.lab.sweep.Estimate sample;

    private Estimate(dev.fermata.lab.sweep.Estimate sample) {
      this.sample = sample;
    }

    /** Returns the number of runs that it covers. */
    public int count() {
      return sample.count();
    }

    /** Returns their mean. */
    public double mean() {
      return sample.mean();
    }

    /** Returns half the width of the mean's 95% confidence interval, by Student's t. */
    public double ci95() {
      return sample.ci95();
    }

    /** Returns the least value. */
    public double min() {
      return sample.least();
    }

    /** Returns the greatest value. */
    public double max() {
      return sample.most();
    }

    /** Returns the mean and its interval, for people. The form may change. */
    @Override
    public String toString() {
      return count() < 2 ? Double.toString(mean()) : mean() + " ± " + ci95();
    }
  }

  private final List<Row> rows;
  private final List<String> warnings;
  private final String table;
  private final String answer;

  SweepResult(dev.fermata.lab.sweep.SweepResult result) {
    rows = result.entries().stream().map(Row::new).toList();
    warnings =
        Stream.concat(
                rows.stream().flatMap(row -> row.warnings().stream().map(row::named)),
                result.warnings().stream())
            .toList();
    table = result.table();
    answer = result.answer();
  }

  /** Returns the report's headline, for people. Its form may change. */
  public String answer() {
    return answer;
  }

  /**
   * Returns the last row that a {@linkplain Sweep#find search} found to meet the needs, by its
   * means. If other keys are varied too, it is that of their first combination with a limit.
   *
   * @throws FermataException if there was no search, or the needs hold at both ends or at neither
   */
  public Row limit() {
    return rows.stream()
        .filter(row -> row.entry.isLimit())
        .findFirst()
        .orElseThrow(() -> new FermataException("the sweep has found no limit: " + answer));
  }

  /** Returns a row for each combination, in the order of the values. */
  public List<Row> rows() {
    return rows;
  }

  /** Returns why each run that failed did so, after its keys. It is empty if all went well. */
  public List<String> failures() {
    return rows.stream().flatMap(row -> row.failures().stream().map(row::named)).toList();
  }

  /** Returns every reason to doubt the result: the rows' after their keys, then the sweep's own. */
  public List<String> warnings() {
    return warnings;
  }

  /** Returns the table that the command line prints, for people. Its form may change. */
  @Override
  public String toString() {
    return table;
  }
}
