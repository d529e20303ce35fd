package dev.fermata.lab.summary;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The summary.json of {@code validate}. */
public record ValidationSummary(
    String fermataVersion, List<String> warnings, List<Figure> figures, List<Drive> drives) {
  /** A published figure, and the model's. */
  public record Figure(
      String device, String figure, String unit, double published, double model, boolean fitted) {
    /** Returns the model's error, as a share of the published figure. */
    public double error() {
      return model / published - 1;
    }
  }

  /** A measured drive beside its model, and DiskSim's demerit where that is known. */
  public record Drive(
      String drive,
      int requests,
      double measuredMeanUs,
      double modelMeanUs,
      double demeritUs,
      @Nullable Double disksimDemeritUs) {}
}
