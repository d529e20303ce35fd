package dev.fermata.device.disksim;

import dev.fermata.device.hdd.Layout;
import dev.fermata.device.hdd.PatternLayout;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * Reads a {@code dm_layout_g4} block. The manual lists eight fields for an index entry, but
 * DiskSim's files have ten or eleven: sector, cylinder and angle of the first repeat; the same
 * three for the step; the run's sectors and cylinders; IDX or TRACK; the child's number; and a
 * track's head.
 */
final class PatternLayoutReader {
  private static final long MAX_SECTOR = 1L << 50;
  private static final int ENTRY_FIELDS = 10;

  private PatternLayoutReader() {}

  static Layout read(Block layout, long sectors, long cylinders, int heads, List<String> warnings) {
    List<PatternLayout.Node> tracks = new ArrayList<>();
    for (List<Value> row : layout.get("TP").rows(3)) {
      tracks.add(
          new PatternLayout.Track(
              onTrack(row.get(0), 0), onTrack(row.get(1), 0), onTrack(row.get(2), 1)));
    }
    List<PatternLayout.Group> groups = new ArrayList<>();
    for (Value group : layout.get("IDX").items()) {
      groups.add(readGroup(group, tracks, groups));
    }
    if (groups.isEmpty()) {
      throw layout.invalid("the IDX list is empty; it needs at least the root");
    }
    NavigableMap<Long, Long> slips = new TreeMap<>();
    for (List<Value> row : layout.find("Slips").map(list -> list.rows(2)).orElse(List.of())) {
      slips.merge(
          row.get(0).whole(0, MAX_SECTOR), row.get(1).whole(0, Integer.MAX_VALUE), Long::sum);
    }
    List<PatternLayout.Remap> remaps = new ArrayList<>();
    for (List<Value> row : layout.find("Remaps").map(list -> list.rows(6)).orElse(List.of())) {
      remaps.add(
          new PatternLayout.Remap(
              row.get(0).whole(0, MAX_SECTOR),
              onTrack(row.get(1), 1),
              row.get(2).whole(0, DiskSimDrive.MAX_CYLINDERS),
              (int) row.get(3).whole(0, heads - 1),
              onTrack(row.get(4), 0),
              onTrack(row.get(5), 1)));
    }
    layout.warnOfUnread(warnings);
    return new PatternLayout(groups.getLast(), sectors, cylinders, slips, remaps);
  }

  private static int onTrack(Value value, int least) {
    return (int) value.whole(least, DiskSimDrive.MAX_SECTORS_PER_TRACK);
  }

  /** A group may use only those before it, so the tree has no cycle. */
  private static PatternLayout.Group readGroup(
      Value group, List<PatternLayout.Node> tracks, List<PatternLayout.Group> earlier) {
    List<Value> fields = group.items();
    List<PatternLayout.Run> runs = new ArrayList<>();
    int at = 0;
    do {
      List<Value> entry = fields.subList(at, fields.size());
      boolean isTrack =
          entry.size() >= ENTRY_FIELDS
              && DiskSimDrive.named(entry.get(8), "IDX", "TRACK").equals("TRACK");
      at += isTrack ? ENTRY_FIELDS + 1 : ENTRY_FIELDS;
      if (at > fields.size()) {
        throw group.invalid(
            "this index node ends inside an entry; an IDX entry has 10 fields and a TRACK entry 11");
      }
      List<? extends PatternLayout.Node> children = isTrack ? tracks : earlier;
      long direction =
          entry.get(7).whole(-DiskSimDrive.MAX_CYLINDERS, DiskSimDrive.MAX_CYLINDERS) < 0 ? -1 : 1;
      runs.add(
          new PatternLayout.Run(
              entry.get(0).whole(0, MAX_SECTOR),
              entry.get(1).whole(0, DiskSimDrive.MAX_CYLINDERS),
              entry.get(2).number(-1e9, 1e9),
              entry.get(3).whole(1, MAX_SECTOR),
              entry.get(4).whole(0, DiskSimDrive.MAX_CYLINDERS) * direction,
              entry.get(5).number(-1e9, 1e9),
              entry.get(6).whole(1, MAX_SECTOR),
              children.get((int) entry.get(9).whole(0, children.size() - 1)),
              isTrack ? (int) entry.get(10).whole(0, DiskSimDrive.MAX_HEADS) : 0));
    } while (at < fields.size());
    runs.sort(Comparator.comparingLong(PatternLayout.Run::firstSector));
    return new PatternLayout.Group(runs);
  }
}
