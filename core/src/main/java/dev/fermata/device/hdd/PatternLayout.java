package dev.fermata.device.hdd;

import dev.fermata.config.UserException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;

/**
 * A tree of repeating patterns whose leaves are tracks: DiskSim's fourth-generation layout. It can
 * describe surfaces with different densities, and bands that are filled one surface at a time.
 */
public final class PatternLayout implements Layout {
  /** A pattern that can be repeated. */
  public sealed interface Node permits Track, Group {}

  /** Sectors {@code first} to {@code last} of a track. */
  public record Track(int first, int last, int sectorsPerTrack) implements Node {}

  /** Runs, in rising order of their first sectors. */
  public static final class Group implements Node {
    private final List<Run> runs;
    private final Sorted firstSectors;

    public Group(List<Run> runs) {
      this.runs = List.copyOf(runs);
      firstSectors = new Sorted(runs.stream().mapToLong(Run::firstSector).toArray());
    }
  }

  /**
   * Repeats of a child pattern. The first three values place the first repeat in its parent, and
   * each step leads to the next repeat.
   *
   * @param head the surface, if the child is a track
   */
  public record Run(
      long firstSector,
      long firstCylinder,
      double firstAngle,
      long sectorStep,
      long cylinderStep,
      double angleStep,
      long sectors,
      Node child,
      int head) {}

  /** Logical sectors that have been moved to another place. */
  public record Remap(
      long firstSector,
      int sectors,
      long cylinder,
      int head,
      int sectorOnTrack,
      int sectorsPerTrack) {}

  private final Group root;
  private final long sectors;
  private final long cylinders;

  private final List<Remap> remaps;
  private final Sorted remapEnds;

  /** For each slip, the first logical sector that it displaces, and the total slipped up to it. */
  private final Sorted displaced;

  private final long[] slipped;

  /** Takes the slips as a number of sectors for each place in the pattern's own numbering. */
  public PatternLayout(
      Group root,
      long sectors,
      long cylinders,
      NavigableMap<Long, Long> slips,
      List<Remap> remaps) {
    this.root = root;
    this.sectors = sectors;
    this.cylinders = cylinders;

    this.remaps = remaps.stream().sorted(Comparator.comparingLong(Remap::firstSector)).toList();
    remapEnds =
        new Sorted(
            this.remaps.stream()
                .mapToLong(remap -> remap.firstSector() + remap.sectors())
                .toArray());
    long[] firsts = new long[slips.size()];
    slipped = new long[slips.size() + 1];
    int i = 0;
    for (Map.Entry<Long, Long> slip : slips.entrySet()) {
      firsts[i] = Math.max(i == 0 ? 0 : firsts[i - 1], slip.getKey() - slipped[i]);
      slipped[i + 1] = slipped[i] + slip.getValue();
      i++;
    }
    displaced = new Sorted(firsts);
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
    long run = sectors - sector;
    int nextRemap = remapEnds.countUpTo(sector);
    if (nextRemap < remapEnds.size()) {
      Remap remap = remaps.get(nextRemap);
      if (remap.firstSector() <= sector) {
        placeRemapped(remap, (int) (sector - remap.firstSector()), into);
        return;
      }
      run = Math.min(run, remap.firstSector() - sector);
    }
    int slips = displaced.countUpTo(sector);
    if (slips < displaced.size()) {
      run = Math.min(run, displaced.get(slips) - sector);
    }
    descend(sector + slipped[slips], run, into);
  }

  private static void placeRemapped(Remap remap, int skipped, Extent into) {
    into.cylinder = remap.cylinder();
    into.head = remap.head();
    into.sectorsPerTrack = remap.sectorsPerTrack();
    into.sectorOnTrack = 0;
    into.sectors = remap.sectors() - skipped;
    into.angle = (double) (remap.sectorOnTrack() + skipped) / remap.sectorsPerTrack();
  }

  private void descend(long position, long longestRun, Extent into) {
    into.cylinder = 0;
    into.angle = 0;
    long within = position;
    long run = longestRun;
    Node node = root;
    while (node instanceof Group group) {
      Run entry = group.runs.get(Math.max(0, group.firstSectors.countUpTo(within) - 1));
      within -= entry.firstSector();
      if (within < 0 || within >= entry.sectors()) {
        throw new UserException(
            "the drive's layout leaves sector "
                + position
                + " unmapped; correct its IDX list or its Block count");
      }
      run = Math.min(run, entry.sectors() - within);
      long repeat = within / entry.sectorStep();
      within -= repeat * entry.sectorStep();
      run = Math.min(run, entry.sectorStep() - within);
      into.cylinder += entry.firstCylinder() + repeat * entry.cylinderStep();
      into.angle += entry.firstAngle() + repeat * entry.angleStep();
      into.head = entry.head();
      node = entry.child();
    }
    Track track = (Track) node;
    into.sectorsPerTrack = track.sectorsPerTrack();
    into.sectorOnTrack = (int) Math.min(within, track.sectorsPerTrack() - 1);
    into.sectors = Math.clamp(run, 1, track.sectorsPerTrack());
    into.angle += (double) (track.first() + within) / track.sectorsPerTrack();
  }
}
