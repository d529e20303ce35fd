package dev.fermata.lab.learn;

import dev.fermata.config.Quantity;
import dev.fermata.config.Words;
import dev.fermata.device.measured.DriveProfile;
import dev.fermata.device.measured.Pattern;
import dev.fermata.device.measured.Point;
import dev.fermata.workload.learn.ProfileDraft;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Stream;

/**
 * A {@code measured} model: what it has seen, and what it has to guess.
 *
 * @param source what it was learned from, in words
 * @param errors of its rate at points that it was not given, as shares
 * @param knowsSize whether the drive's capacity was measured too
 */
record ProfileResult(
    DriveProfile drive, Path file, String source, List<Double> errors, boolean knowsSize)
    implements LearnResult {
  @Override
  public String toText() {
    StringJoiner text = new StringJoiner("\n", "", "\n");
    text.add("Wrote %s from %s.".formatted(file, source));
    List<String> guesses = new ArrayList<>();
    for (Pattern pattern : Pattern.values()) {
      if (drive.pointsOf(pattern).isEmpty()) {
        text.add("  %s: not measured".formatted(pattern.plural()));
        guesses.add(
            drive.streamsByGuess(pattern)
                ? pattern.plural() + " take only their transfer"
                : pattern.plural() + " are like " + drive.standInFor(pattern).plural());
      } else {
        text.add("  " + pattern.plural() + ":");
        drive.series(pattern).values().forEach(series -> text.add("    " + describe(series)));
      }
    }
    text.add("  flushes: " + drive.flushNs().map(Words::time).orElse("not measured"));
    text.add(
        "  reads and writes at once: "
            + (drive.mixing().sizeBytes() > 0
                ? "measured at " + Quantity.SIZE.format(drive.mixing().sizeBytes())
                : "not measured"));
    Stream.concat(guesses.stream(), otherGuesses().stream())
        .forEach(guess -> text.add("  guessed: " + guess));
    return text.add("  held out: " + heldOut()).toString();
  }

  private static String describe(List<Point> series) {
    Point first = series.getFirst();
    Point best = series.stream().max(Comparator.comparingDouble(Point::iops)).orElseThrow();
    return "%s at depth %s: %s, and up to %s IOPS (%s/s)%s"
        .formatted(
            Quantity.SIZE.format(first.sizeBytes()),
            series.size() == 1
                ? Words.number(first.depth())
                : Words.number(first.depth()) + " to " + Words.number(series.getLast().depth()),
            Words.time(Math.round(first.meanNs())),
            Words.number(best.iops()),
            Words.size(Math.round(best.iops() * best.sizeBytes())),
            series.getLast().cpu() > ProfileDraft.HOST_BOUND
                ? "; the host's CPU was full, so the drive may do more"
                : "");
  }

  private List<String> otherGuesses() {
    List<String> guesses = new ArrayList<>();
    guesses.add(
        "larger requests add their transfer, at %s/s for reads and %s/s for writes"
            .formatted(
                Words.size((long) drive.bandwidth(false)),
                Words.size((long) drive.bandwidth(true))));
    if (drive.flushNs().isEmpty()) {
      guesses.add("flushes take no time");
    }
    if (drive.mixing().sizeBytes() == 0) {
      guesses.add("reads and writes share all of the drive");
    }
    if (!knowsSize) {
      guesses.add(
          "the size is %s, since fio does not say; add size= to the file"
              .formatted(Words.size(DriveProfile.DEFAULT_SIZE_BYTES)));
    }
    return guesses;
  }

  private String heldOut() {
    double[] sorted = errors.stream().mapToDouble(Math::abs).sorted().toArray();
    return sorted.length == 0
        ? "nothing, since no size was measured at four depths"
        : "%s; the error in IOPS is %s in the median, and %s at worst"
            .formatted(
                Words.count(sorted.length, "point", "points"),
                Words.percent(sorted[sorted.length / 2]),
                Words.percent(sorted[sorted.length - 1]));
  }
}
