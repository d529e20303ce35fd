package dev.fermata.lab.summary;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import java.util.List;

/** The summary.json of serving in real time. */
public record ServeSummary(
    @JsonUnwrapped Totals totals,
    List<String> warnings,
    String fermataVersion,
    Serve serve,
    List<DiskSummary> disks)
    implements Summary {
  public ServeSummary {
    warnings = requireNonNullElse(warnings, List.of()); // The first release wrote none.
  }

  public record Serve(String protocol, boolean hostSync, double skewUs, List<Punctuality> disks) {}

  /** How closely one disk's answers kept to the model, in Griffin's measures. */
  public record Punctuality(
      double lookAheadUs,
      double meanErrorPercent,
      double rmsErrorUs,
      double demeritUs,
      long postponedArrivals,
      boolean tooFast,
      boolean durable,
      double syncWaitUs) {}
}
