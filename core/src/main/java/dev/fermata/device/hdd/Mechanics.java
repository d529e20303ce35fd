package dev.fermata.device.hdd;

/**
 * A drive's moving parts.
 *
 * @param writeSettleNs added to any seek or head switch before a write; below 0 if the seek curve
 *     includes more settling than writes need
 */
public record Mechanics(
    Layout layout,
    double revolutionNs,
    SeekCurve readSeek,
    SeekCurve writeSeek,
    long headSwitchNs,
    long writeSettleNs,
    Rotation rotation) {

  /** How the wait for a sector is found. */
  public enum Rotation {
    /** From the platter's angle. */
    TRACKED,
    /** Half a turn for every access that does not continue the one before. */
    AVERAGE,
    /** There is none, nor any transfer time: an access takes the time of a one-cylinder seek. */
    NONE
  }

  /** Returns the time that a sector takes to pass at the start of the disk. */
  public double outerSectorNs() {
    Extent first = new Extent();
    layout.locate(0, first);
    return revolutionNs / first.sectorsPerTrack;
  }

  public static double revolutionNs(double rpm) {
    return 60e9 / rpm;
  }
}
