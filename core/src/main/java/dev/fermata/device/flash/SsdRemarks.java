package dev.fermata.device.flash;

import dev.fermata.config.Quantity;
import dev.fermata.model.blueprint.Remarks;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Shows write amplification, and warns of requests that were rounded up to mapping units. */
public final class SsdRemarks implements Remarks {
  static final String AMPLIFICATION = "write_amplification";
  static final String UNIT = "mapping_unit_bytes";
  static final String HOST_WRITTEN = "host_bytes_written";
  static final String EXCESS_WRITTEN = "excess_bytes_written";
  static final String HOST_READ = "host_bytes_read";
  static final String EXCESS_READ = "excess_bytes_read";

  /** A few odd requests among many whole ones are not worth a warning. */
  private static final double NOTABLE_FACTOR = 1.1;

  @Override
  public List<String> warningsAfter(Map<String, Number> counters) {
    long unitBytes = counters.getOrDefault(UNIT, 0).longValue();
    boolean large = unitBytes > Geometry.USUAL_UNIT_BYTES;
    double written = factor(counters, HOST_WRITTEN, EXCESS_WRITTEN);
    double read = factor(counters, HOST_READ, EXCESS_READ);
    List<String> effects = new ArrayList<>();
    if (written >= NOTABLE_FACTOR) {
      effects.add(String.format(Locale.ROOT, "writes programmed %.1f times their bytes", written));
    }
    // Real drives, too, fetch 4 KiB for a smaller read.
    if (large && read >= NOTABLE_FACTOR) {
      effects.add(String.format(Locale.ROOT, "reads fetched %.1f times their bytes", read));
    }
    if (effects.isEmpty()) {
      return List.of();
    }
    String cause =
        "%s, because the model rounds each request up to whole mapping units of %s and merges none. "
            .formatted(String.join(" and ", effects), Quantity.SIZE.format(unitBytes));
    String remedy =
        large
            ? "Unless mapping-unit sets it, the unit grows with a size above about 6TB. For units of 4KiB, leave that key out and add size=1TB or so, which keeps the dies and their timing"
            : "A real drive may merge such writes, or read the rest of the unit first. Align the writes to the unit, or try mapping-unit=512B";
    return List.of(cause + remedy);
  }

  private static double factor(Map<String, Number> counters, String asked, String excess) {
    double askedBytes = counters.getOrDefault(asked, 0).doubleValue();
    return askedBytes == 0 ? 1 : 1 + counters.getOrDefault(excess, 0).doubleValue() / askedBytes;
  }

  @Override
  public List<String> highlights(Map<String, Number> counters) {
    Number amplification = counters.get(AMPLIFICATION);
    return amplification == null || counters.getOrDefault(HOST_WRITTEN, 0).longValue() == 0
        ? List.of()
        : List.of(
            String.format(Locale.ROOT, "write amplification %.2f", amplification.doubleValue()));
  }
}
