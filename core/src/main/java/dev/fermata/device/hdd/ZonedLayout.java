package dev.fermata.device.hdd;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Zones of skewed tracks with spares, slips and remapped defects: DiskSim's first-generation
 * layout.
 */
public final class ZonedLayout implements Layout {
  /** The order in which a cylinder's surfaces are filled. */
  public enum HeadOrder {
    ASCENDING,
    /** Up, then down on the next cylinder, starting afresh in each zone. */
    SERPENTINE_BY_ZONE,
    /** Up on even cylinders and down on odd ones. */
    SERPENTINE
  }

  private final int heads;
  private final HeadOrder order;
  private final MappedZone[] zones;
  private final long[] firstSectors;
  private final long sectors;
  private final long cylinders;

  public ZonedLayout(int heads, HeadOrder order, List<Zone> zones) {
    this.heads = heads;
    this.order = order;
    this.zones = zones.stream().map(MappedZone::new).toArray(MappedZone[]::new);
    firstSectors = new long[zones.size()];
    long total = 0;
    for (int i = 0; i < firstSectors.length; i++) {
      firstSectors[i] = total;
      total += this.zones[i].sectors;
    }
    sectors = total;
    cylinders =
        zones.stream().mapToLong(zone -> zone.firstCylinder() + zone.cylinders()).max().orElse(0);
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
    int index = Sorted.countUpTo(firstSectors, sector) - 1;
    zones[index].locate(sector - firstSectors[index], into);
  }

  /** A zone with its lists prepared for search. An index counts the reserved and data sectors. */
  private final class MappedZone {
    final Zone zone;
    final Zone.Sparing sparing;
    final long sectors;

    /** For each slip, the first index that it displaces. */
    final long[] displaced;

    final long[] slips;
    final long[] defects;
    final long[] replacements;

    MappedZone(Zone zone) {
      this.zone = zone;
      sparing = zone.sparing();
      slips = zone.slips().stream().mapToLong(Long::longValue).sorted().distinct().toArray();
      defects = zone.defects().keySet().stream().mapToLong(Long::longValue).sorted().toArray();
      replacements =
          LongStream.of(defects)
              .map(defect -> requireNonNull(zone.defects().get(defect)))
              .toArray();
      displaced =
          IntStream.range(0, slips.length)
              .mapToLong(this::firstDisplacedBy)
              .filter(index -> index >= 0)
              .toArray();
      long physical = zone.cylinders() * heads * zone.sectorsPerTrack();
      long spares = physical / sparing.groupSectors() * sparing.spares();
      sectors =
          Math.max(
              0,
              physical
                  - spares
                  - zone.reservedSectors()
                  - (sparing.absorbsSlips() ? 0 : displaced.length));
    }

    /** Returns -1 for a slip among the spares, which displaces nothing. */
    private long firstDisplacedBy(int slip) {
      long group = slips[slip] / sparing.groupSectors();
      long within = slips[slip] % sparing.groupSectors();
      if (sparing.absorbsSlips()) {
        within -= slip - slipsBefore(group) + leadingSpares(group);
        return within >= 0 && within < sparing.dataSectors()
            ? group * sparing.dataSectors() + within
            : -1;
      }
      within = Math.clamp(within - leadingSpares(group), 0, sparing.dataSectors());
      return Math.max(0, group * sparing.dataSectors() + within - slip);
    }

    private int slipsBefore(long group) {
      return group == 0 ? 0 : Sorted.countUpTo(slips, group * sparing.groupSectors() - 1);
    }

    /** Returns the spares that are left in front of a group's data. */
    private long leadingSpares(long group) {
      if (!sparing.atFront()) {
        return 0;
      }
      return Math.max(
          0,
          sparing.spares()
              - (sparing.absorbsSlips() ? slipsBefore(group + 1) - slipsBefore(group) : 0));
    }

    void locate(long sector, Extent into) {
      long index = sector + zone.reservedSectors();
      int shift = Sorted.countUpTo(displaced, index);
      long run = shift < displaced.length ? displaced[shift] - index : sectors - sector;
      long ungrouped = sparing.absorbsSlips() ? index : index + shift;
      long group = ungrouped < sparing.dataSectors() ? 0 : ungrouped / sparing.dataSectors();
      long within = ungrouped - group * sparing.dataSectors();
      run = Math.min(Math.min(run, sectors - sector), sparing.dataSectors() - within);
      if (sparing.absorbsSlips()) {
        within +=
            shift
                - (group == 0 ? 0 : Sorted.countUpTo(displaced, group * sparing.dataSectors() - 1));
      }
      long physical = group * sparing.groupSectors() + leadingSpares(group) + within;

      int defect = Sorted.countUpTo(defects, physical - 1);
      if (defect < defects.length) {
        run = Math.min(run, Math.max(1, defects[defect] - physical));
        physical = defects[defect] == physical ? replacements[defect] : physical;
      }
      place(physical, run, into);
    }

    private void place(long physical, long run, Extent into) {
      long track = physical / zone.sectorsPerTrack();
      long cylinder = track / heads;
      int surface = (int) (track - cylinder * heads);
      into.cylinder = zone.firstCylinder() + cylinder;
      boolean descending =
          switch (order) {
            case ASCENDING -> false;
            case SERPENTINE_BY_ZONE -> cylinder % 2 == 1;
            case SERPENTINE -> into.cylinder % 2 == 1;
          };
      into.head = descending ? heads - 1 - surface : surface;
      into.sectorsPerTrack = zone.sectorsPerTrack();
      into.sectorOnTrack = (int) (physical - track * zone.sectorsPerTrack());
      into.sectors = (int) Math.min(run, zone.sectorsPerTrack() - into.sectorOnTrack);
      int turned = sparing.slipsAddSkew() ? slipsBefore(physical / sparing.groupSectors()) : 0;
      into.angle =
          zone.firstAngle()
              + (track - cylinder) * zone.trackSkew()
              + cylinder * zone.cylinderSkew()
              + (double) (into.sectorOnTrack + turned) / zone.sectorsPerTrack();
    }
  }
}
