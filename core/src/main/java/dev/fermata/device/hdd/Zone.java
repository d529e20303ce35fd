package dev.fermata.device.hdd;

import java.util.List;
import java.util.Map;

/**
 * Cylinders whose tracks hold the same number of sectors. Physical sectors are numbered from the
 * zone's start, track after track, including spares.
 *
 * @param firstAngle where the first track starts, in revolutions, as are the skews
 * @param reservedSectors space at the front that holds no data
 * @param slips physical sectors that the numbering skips
 * @param defects physical sectors that have been replaced, each with its replacement
 */
public record Zone(
    long firstCylinder,
    long cylinders,
    int sectorsPerTrack,
    double firstAngle,
    double trackSkew,
    double cylinderSkew,
    long reservedSectors,
    Sparing sparing,
    List<Long> slips,
    Map<Long, Long> defects) {

  /**
   * How spare sectors are spread over a zone.
   *
   * @param groupSectors the size of a region with its own spares: a track, some cylinders or the
   *     zone
   * @param atFront whether the spares come before the region's data
   * @param absorbsSlips whether slips use up a region's spares, or push all later data towards the
   *     end
   * @param slipsAddSkew whether each slip turns the regions after it by one sector
   */
  public record Sparing(
      long groupSectors, long spares, boolean atFront, boolean absorbsSlips, boolean slipsAddSkew) {
    public static final Sparing NONE = new Sparing(Long.MAX_VALUE, 0, false, false, false);

    long dataSectors() {
      return groupSectors - spares;
    }
  }
}
