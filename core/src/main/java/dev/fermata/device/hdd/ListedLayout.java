package dev.fermata.device.hdd;

import java.util.List;

/** A list of where each run of sectors was found: DiskSim's second-generation layout. */
public final class ListedLayout implements Layout {
  /**
   * Sectors that follow one another on a track.
   *
   * @param trackAngle where the track's first physical sector begins, in revolutions
   */
  public record Run(
      int sectors,
      long cylinder,
      int head,
      int sectorOnTrack,
      int sectorsPerTrack,
      double trackAngle) {}

  private final List<Run> runs;
  private final Sorted firstSectors;
  private final long sectors;
  private final long cylinders;

  /** Takes the runs in the order of their logical sectors. */
  public ListedLayout(List<Run> runs) {
    this.runs = List.copyOf(runs);
    long[] firsts = new long[runs.size()];
    for (int i = 1; i < firsts.length; i++) {
      firsts[i] = firsts[i - 1] + runs.get(i - 1).sectors();
    }
    firstSectors = new Sorted(firsts);
    sectors = runs.stream().mapToLong(Run::sectors).sum();
    cylinders = runs.stream().mapToLong(Run::cylinder).max().orElse(0) + 1;
  }

  @Override
  public long sectors() {
    return sectors;
  }

  @Override
  public long cylinders() {
    return cylinders;
  }

  @Override
  public void locate(long sector, Extent into) {
    int index = firstSectors.countUpTo(sector) - 1;
    Run run = runs.get(index);
    int within = (int) (sector - firstSectors.get(index));
    into.cylinder = run.cylinder();
    into.head = run.head();
    into.sectorsPerTrack = run.sectorsPerTrack();
    into.sectorOnTrack = run.sectorOnTrack() + within;
    into.sectors = run.sectors() - within;
    into.angle = run.trackAngle() + (double) into.sectorOnTrack / run.sectorsPerTrack();
  }
}
