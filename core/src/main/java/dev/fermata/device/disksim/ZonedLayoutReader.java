package dev.fermata.device.disksim;

import dev.fermata.device.hdd.Layout;
import dev.fermata.device.hdd.Zone;
import dev.fermata.device.hdd.ZonedLayout;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/** Reads a {@code dm_layout_g1} block. */
final class ZonedLayoutReader {
  private static final long MAX_SECTOR = 1L << 50;
  private static final long MAX_FLAWS = 4_000_000;

  /** The values of "Sparing scheme used", in order. */
  private enum Scheme {
    NONE,
    TRACKS_PER_ZONE,
    PER_CYLINDER,
    PER_TRACK,
    PER_CYLINDER_SLIP_TO_END,
    FRONT_OF_CYLINDER,
    FRONT_OF_CYLINDER_SLIP_TO_END,
    END_OF_DISK,
    PER_RANGE,
    PER_ZONE,
    PER_ZONE_SLIP_TO_END
  }

  /**
   * What a zone of either generation says about its tracks.
   *
   * @param perRevolution how many of its unit of skew make a turn
   */
  record Tracks(long firstCylinder, long cylinders, int sectors, double perRevolution) {
    static Tracks of(Block zone, boolean layoutInRevolutions) {
      long first = zone.get("First cylinder number").whole(0, DiskSimDrive.MAX_CYLINDERS);
      long last = zone.get("Last cylinder number").whole(first, DiskSimDrive.MAX_CYLINDERS);
      int sectors = (int) zone.get("Blocks per track").whole(1, DiskSimDrive.MAX_SECTORS_PER_TRACK);
      return new Tracks(
          first, last - first + 1, sectors, inRevolutions(zone, layoutInRevolutions) ? 1 : sectors);
    }

    /** Returns a skew or an offset in revolutions. */
    double angle(Block zone, String key) {
      return zone.find(key).map(value -> value.number(-1e9, 1e9)).orElse(0.0) / perRevolution;
    }
  }

  private final Block layout;
  private final int heads;
  private final Scheme scheme;
  private final long rangeCylinders;
  private final List<String> warnings;
  private long flaws;

  ZonedLayoutReader(Block layout, int heads, List<String> warnings) {
    this.layout = layout;
    this.heads = heads;
    this.warnings = warnings;
    scheme = DiskSimDrive.numbered(layout, "Sparing scheme used", List.of(Scheme.values()));
    rangeCylinders = Math.max(1, layout.count("Rangesize for sparing", DiskSimDrive.MAX_CYLINDERS));
  }

  Layout read() {
    ZonedLayout.HeadOrder order =
        DiskSimDrive.numbered(
            layout, "LBN-to-PBN mapping scheme", List.of(ZonedLayout.HeadOrder.values()));
    boolean inRevolutions = inRevolutions(layout, false);
    List<Value> blocks = layout.get("Zones").items();
    List<Zone> zones = new ArrayList<>();
    for (Value zone : blocks) {
      zones.add(readZone(zone.block(), inRevolutions, zones.size() == blocks.size() - 1));
    }
    layout.warnOfUnread(warnings);
    return new ZonedLayout(heads, order, zones);
  }

  static boolean inRevolutions(Block block, boolean fallback) {
    return block
        .find("Skew units")
        .map(units -> DiskSimDrive.named(units, "sectors", "revolutions").equals("revolutions"))
        .orElse(fallback);
  }

  private Zone readZone(Block zone, boolean layoutInRevolutions, boolean isLast) {
    Tracks tracks = Tracks.of(zone, layoutInRevolutions);
    long cylinders = tracks.cylinders();
    int perTrack = tracks.sectors();
    int unit =
        scheme == Scheme.TRACKS_PER_ZONE ? perTrack : 1; // Flaws and spares are then whole tracks.
    long lastUnit = cylinders * heads * perTrack / unit - 1;

    List<Long> slips = new ArrayList<>();
    for (Value slip : flaws(zone, "slips").items()) {
      LongStream.range(0, countFlaws(slip, unit))
          .forEach(i -> slips.add(slip.whole(0, MAX_SECTOR / unit) * unit + i));
    }
    slips.removeIf(slip -> slip / unit > lastUnit);
    Map<Long, Long> defects = new HashMap<>();
    for (List<Value> pair : flaws(zone, "defects").rows(2)) {
      long from = pair.get(0).whole(0, MAX_SECTOR / unit) * unit;
      long to = pair.get(1).whole(0, MAX_SECTOR / unit) * unit;
      LongStream.range(0, countFlaws(pair.get(0), unit))
          .forEach(i -> defects.put(from + i, to + i));
    }
    Zone result =
        new Zone(
            tracks.firstCylinder(),
            cylinders,
            perTrack,
            tracks.angle(zone, "Offset of first block"),
            tracks.angle(zone, "Skew for track switch"),
            tracks.angle(zone, "Skew for cylinder switch"),
            zone.count("Empty space at zone front", MAX_SECTOR),
            sparing(zone, cylinders, perTrack, unit, isLast),
            slips,
            defects);
    zone.warnOfUnread(warnings);
    return result;
  }

  /** A list of nothing but -1 is not used. */
  private static Value flaws(Block zone, String key) {
    return zone.findUsed(key)
        .filter(list -> !list.items().stream().allMatch(Value::isUnused))
        .orElse(new Value.Items(List.of(), zone.origin()));
  }

  private int countFlaws(Value where, int sectors) {
    flaws += sectors;
    if (flaws > MAX_FLAWS) {
      throw where.invalid(
          "the slips and defects cover more than 4,000,000 sectors; shorten the lists");
    }
    return sectors;
  }

  private Zone.Sparing sparing(Block zone, long cylinders, int perTrack, int unit, boolean isLast) {
    long perCylinder = (long) perTrack * heads;
    long group =
        switch (scheme) {
          case PER_TRACK -> perTrack;
          case PER_CYLINDER,
              PER_CYLINDER_SLIP_TO_END,
              FRONT_OF_CYLINDER,
              FRONT_OF_CYLINDER_SLIP_TO_END ->
              perCylinder;
          case PER_RANGE -> perCylinder * rangeCylinders;
          case NONE, TRACKS_PER_ZONE, END_OF_DISK, PER_ZONE, PER_ZONE_SLIP_TO_END ->
              perCylinder * cylinders;
        };
    long spares = zone.count("Number of spares", (group - 1) / unit) * unit;
    boolean atFront =
        scheme == Scheme.FRONT_OF_CYLINDER || scheme == Scheme.FRONT_OF_CYLINDER_SLIP_TO_END;
    boolean slipsToEnd =
        EnumSet.of(
                Scheme.NONE,
                Scheme.PER_CYLINDER_SLIP_TO_END,
                Scheme.FRONT_OF_CYLINDER_SLIP_TO_END,
                Scheme.END_OF_DISK,
                Scheme.PER_ZONE_SLIP_TO_END)
            .contains(scheme);
    boolean slipsAddSkew = scheme != Scheme.PER_RANGE && group <= perCylinder;
    boolean hasSpares = scheme != Scheme.NONE && (scheme != Scheme.END_OF_DISK || isLast);
    return new Zone.Sparing(group, hasSpares ? spares : 0, atFront, !slipsToEnd, slipsAddSkew);
  }
}
