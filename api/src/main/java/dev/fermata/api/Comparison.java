package dev.fermata.api;

import dev.fermata.config.Options;
import dev.fermata.lab.compare.Setup;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.List;

/**
 * Two runs, replays or sweeps side by side, as with {@code fermata compare}. Each is a directory
 * that was given to {@code resultsIn} or {@code --out}.
 *
 * {@snippet :
 * assertEquals(List.of(), Comparison.of(released, latest).limit("flushes", 0).violations());
 * }
 *
 * <p>A method that sets something returns a new comparison. The others read the two directories,
 * and throw a {@link FermataException} if they cannot be compared, or a limit's figure is unknown.
 */
public final class Comparison {
  /**
   * What must be the same in the two, unless it is {@linkplain #allowDifferent allowed} not to be.
   */
  public enum Part {
    /** The disks' models and all their keys, but not their stores. */
    DEVICE,
    /** The version of the guest's Linux. */
    KERNEL,
    /** Its mode, the number and speed of the CPUs, and on the measured clock the host's CPU. */
    CLOCK
  }

  /**
   * One figure in both.
   *
   * @param configuration a sweep's keys and values, as in {@code disk=sata-ssd}; otherwise empty
   * @param figure such as {@code seconds}, {@code flushes}, {@code sync_p99_us} or a metric
   * @param before its value in the old result
   * @param after its value in the new one
   */
  public record Change(String configuration, String figure, double before, double after) {}

  private final Path old;
  private final Path now;
  private final Options options;

  private Comparison(Path old, Path now, Options options) {
    this.old = old;
    this.now = now;
    this.options = options;
  }

  /** Returns a comparison with no limits. */
  public static Comparison of(Path oldResults, Path newResults) {
    return new Comparison(oldResults, newResults, Options.NONE);
  }

  /** Adds how far a figure may grow, or fall if it is a metric of which more is better. */
  public Comparison limit(String figure, double percent) {
    String text =
        Double.isFinite(percent) ? BigDecimal.valueOf(percent).toPlainString() : "" + percent;
    return new Comparison(
        old,
        now,
        options.with(dev.fermata.lab.compare.Comparison.LIMIT, figure + "=" + text + "%"));
  }

  /** Lets the two differ in this too. */
  public Comparison allowDifferent(Part part) {
    return new Comparison(
        old,
        now,
        options.with(dev.fermata.lab.compare.Comparison.ALLOW, Setup.valueOf(part.name())));
  }

  private dev.fermata.lab.compare.Comparison read() {
    return Work.translating(() -> new dev.fermata.lab.compare.Comparison(old, now, options));
  }

  /** Returns the figures that both have, but not those that are 0 in both and have no limit. */
  public List<Change> changes() {
    return read().changes().stream()
        .map(one -> new Change(one.configuration(), one.figure(), one.before(), one.after()))
        .toList();
  }

  /**
   * Returns a sentence for each figure past its limit, and each new run that failed or is missing.
   */
  public List<String> violations() {
    return read().violations();
  }

  /** Returns the tables and notes, for a pull request. */
  public String toMarkdown() {
    return read().toMarkdown();
  }
}
