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
  private final Sorted firstSectors;
  private final long sectors;
  private final long cylinders;

  public ZonedLayout(int heads, HeadOrder order, List<Zone> zones) {
    this.heads = heads;
    this.order = order;
    this.zones = zones.stream().map(MappedZone::new).toArray(MappedZone[]::new);
    long[] firsts = new long[zones.size()];
    long total = 0;
    for (int i = 0; i < firsts.length; i++) {
      firsts[i] = total;
      total += this.zones[i].sectors;
    }
    firstSectors = new Sorted(firsts);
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
    int index = firstSectors.countUpTo(sector) - 1;
    zones[index].locate(sector - firstSectors.get(index), into);
  }

  /** A zone with its lists prepared for search. An index counts the reserved and data sectors. */
  private final class MappedZone {
    final Zone zone;
    final Zone.Sparing sparing;
    final long sectors;

    /** For each slip, the first index that it displaces. */
    final Sorted displaced;

    final Sorted slips;
    final Sorted defects;
    final long[] replacements;

    MappedZone(Zone zone) {
      this.zone = zone;
      sparing = zone.sparing();
      slips =
          new Sorted(
              zone.slips().stream().mapToLong(Long::longValue).sorted().distinct().toArray());
      long[] bad = zone.defects().keySet().stream().mapToLong(Long::longValue).sorted().toArray();
      defects = new Sorted(bad);
      replacements =
          LongStream.of(bad).map(defect -> requireNonNull(zone.defects().get(defect))).toArray();
      displaced =
          new Sorted(
              IntStream.range(0, slips.size())
                  .mapToLong(this::firstDisplacedBy)
                  .filter(index -> index >= 0)
                  .toArray());
      long physical = zone.cylinders() * heads * zone.sectorsPerTrack();
      long spares = physical / sparing.groupSectors() * sparing.spares();
      sectors =
          Math.max(
              0,
              physical
                  - spares
                  - zone.reservedSectors()
                  - (sparing.absorbsSlips() ? 0 : displaced.size()));
    }

    /** Returns -1 for a slip among the spares, which displaces nothing. */
    private long firstDisplacedBy(int slip) {
      long group = slips.get(slip) / sparing.groupSectors();
      long within = slips.get(slip) % sparing.groupSectors();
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
      return group == 0 ? 0 : slips.countUpTo(group * sparing.groupSectors() - 1);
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
      int shift = displaced.countUpTo(index);
      long run = shift < displaced.size() ? displaced.get(shift) - index : sectors - sector;
      long ungrouped = sparing.absorbsSlips() ? index : index + shift;
      long group = ungrouped < sparing.dataSectors() ? 0 : ungrouped / sparing.dataSectors();
      long within = ungrouped - group * sparing.dataSectors();
      run = Math.min(Math.min(run, sectors - sector), sparing.dataSectors() - within);
      if (sparing.absorbsSlips()) {
        within += shift - (group == 0 ? 0 : displaced.countUpTo(group * sparing.dataSectors() - 1));
      }
      long physical = group * sparing.groupSectors() + leadingSpares(group) + within;

      int defect = defects.countUpTo(physical - 1);
      if (defect < defects.size()) {
        run = Math.min(run, Math.max(1, defects.get(defect) - physical));
        physical = defects.get(defect) == physical ? replacements[defect] : physical;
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
