package dev.fermata.lab.validate;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.fermata.config.Words;
import dev.fermata.lab.report.Page;
import dev.fermata.lab.report.Result;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/**
 * A command's times on a real disk, beside those that a model of that disk predicts.
 *
 * @param volume the file system and the disk, in words
 * @param predictedErrorSeconds the guests' own estimate, as the median
 * @param realRuns one for each round, and so are the predicted ones
 */
public record RealDiskResult(
    List<String> command,
    String volume,
    String deviceFile,
    double predictedErrorSeconds,
    List<Times> realRuns,
    List<Times> predictedRuns,
    List<String> warnings)
    implements Result {
  /**
   * One run's times.
   *
   * @param computingSeconds on all CPUs together
   * @param waitingSeconds the rest, if there is any
   */
  public record Times(double seconds, double computingSeconds, double waitingSeconds) {
    static Times of(double seconds, double computingSeconds) {
      return new Times(seconds, computingSeconds, Math.max(0, seconds - computingSeconds));
    }

    static Times medianOf(List<Times> runs) {
      return of(median(runs, Times::seconds), median(runs, Times::computingSeconds));
    }
  }

  /** Its summary.json: the medians, and then the rest. */
  public record Summary(
      double ratio, Times real, Times predicted, @JsonUnwrapped RealDiskResult rest) {}

  static <T> double median(List<T> all, ToDoubleFunction<T> figure) {
    double[] sorted = all.stream().mapToDouble(figure).sorted().toArray();
    return (sorted[sorted.length / 2] + sorted[(sorted.length - 1) / 2]) / 2;
  }

  @Override
  public Summary summary() {
    Times real = Times.medianOf(realRuns);
    Times predicted = Times.medianOf(predictedRuns);
    return new Summary(predicted.seconds / real.seconds, real, predicted, this);
  }

  private String headline() {
    Summary medians = summary();
    return "Predicted %s %s, and it took %s: a ratio of %s"
        .formatted(
            Words.seconds(medians.predicted.seconds),
            Words.margin(predictedErrorSeconds / medians.predicted.seconds),
            Words.seconds(medians.real.seconds),
            Words.factor(medians.ratio));
  }

  private List<List<String>> table() {
    return List.of(
        List.of("", "predicted", "real"),
        row("time", Times::seconds),
        row("computing", Times::computingSeconds),
        row("waiting", Times::waitingSeconds));
  }

  private List<String> row(String name, ToDoubleFunction<Times> figure) {
    return List.of(
        name,
        Words.seconds(figure.applyAsDouble(summary().predicted)),
        Words.seconds(figure.applyAsDouble(summary().real)));
  }

  private List<String> details() {
    return List.of(
        "The real runs took %s, on %s."
            .formatted(
                realRuns.stream()
                    .map(run -> Words.seconds(run.seconds))
                    .collect(Collectors.joining(", ")),
                volume),
        "The disk's model is %s; give that to --disk.".formatted(deviceFile));
  }

  @Override
  public String toText() {
    return headline()
        + "\n"
        + table().stream()
            .map(row -> "  %-10s %10s %10s\n".formatted(row.toArray()))
            .collect(Collectors.joining())
        + String.join("\n", details())
        + "\n";
  }

  @Override
  public Page toPage() {
    Page page =
        new Page("validate", headline())
            .code(Words.command(command))
            .doubts(warnings)
            .table(table());
    details().forEach(page::text);
    return page;
  }
}
