package dev.fermata.device.hdd;

import dev.fermata.config.Key;
import dev.fermata.config.Quantity;
import dev.fermata.config.Rates;
import dev.fermata.config.Settings;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;
import dev.fermata.model.blueprint.Blueprint;
import dev.fermata.model.blueprint.Traits;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Builds a drive's mechanics from the figures that its maker publishes.
 *
 * <p>The transfer rates give the sectors on a track, and the capacity then gives the cylinders. So
 * another {@code size} is another drive with the same seek times and rates, not a part of this one.
 */
public final class Datasheet {
  private static final ValueType<Long> TIME = Overheads.TIME;
  private static final ValueType<List<Long>> TIMES = ValueTypes.listOf(TIME);
  private static final ValueType<List<Long>> COUNTS =
      ValueTypes.listOf(ValueTypes.wholeNumber(1, 100_000_000));

  public static final Key<Double> RPM =
      new Key<>("rpm", ValueTypes.number(60, 1e7), "revolutions a minute");
  private static final Key<Long> HEADS =
      new Key<>("heads", ValueTypes.wholeNumber(1, 256), "surfaces with data");
  private static final Key<Long> OUTER_RATE =
      new Key<>("outer-rate", Rates.LIMITED, "sustained transfer rate at the start of the disk");
  private static final Key<Long> INNER_RATE =
      new Key<>("inner-rate", Rates.LIMITED, "the same at its end");
  private static final Key<List<Long>> ZONE_SECTORS =
      new Key<>("zone-sectors", COUNTS, "in place of the rates: sectors on a track, by zone");
  private static final Key<List<Long>> ZONE_CYLINDERS =
      new Key<>("zone-cylinders", COUNTS, "the zones' widths, in proportion");
  public static final Key<Long> HEAD_SWITCH =
      new Key<>("head-switch", TIME, "time to change surface");
  public static final Key<Long> WRITE_SETTLE =
      new Key<>("write-settle", TIME, "added to a seek or head switch before a write");
  private static final Key<Long> SKEW =
      new Key<>("skew", TIME, "time from a track's end to the next one's start");

  private static final Key<List<Long>> SEEK_DISTANCES =
      new Key<>("seek-distances", COUNTS, "a measured curve: cylinders, rising to the full stroke");
  private static final Key<List<Long>> SEEK_TIMES =
      new Key<>("seek-times", TIMES, "a measured curve: the time for each distance");
  private static final Key<Long> SEEK_BOUNDARY =
      new Key<>(
          "seek-boundary",
          ValueTypes.wholeNumber(1, 100_000_000),
          "a formula: the first distance that is long");
  private static final Key<List<Long>> SEEK_FORMULA =
      new Key<>(
          "seek-formula",
          TIMES,
          "a formula: a, b, c, d in a + b sqrt(x) for short seeks and c + d x for long");

  private static final int ZONES = 16;
  private static final long DEFAULT_TRACK_SEEK_NS = 800_000;

  /** A seek curve that is still to be stretched over the cylinders. */
  private interface Seeks extends java.util.function.LongFunction<SeekCurve> {}

  private Datasheet() {}

  public static Blueprint readHardDisk(Settings settings) {
    long sizeBytes = settings.require(Traits.SIZE);
    return HardDisk.blueprint(readMechanics(settings, sizeBytes), sizeBytes, settings);
  }

  static Mechanics readMechanics(Settings settings, long sizeBytes) {
    double revolutionNs = Mechanics.revolutionNs(settings.require(RPM));
    int heads = settings.get(HEADS, 4L).intValue();
    Seeks readSeek = readSeeks(settings);
    Seeks writeSeek = threePoint(settings, "write-").orElse(readSeek);
    long trackSeekNs = Math.round(readSeek.apply(2).seekNs(1));
    long headSwitchNs = settings.find(HEAD_SWITCH).orElse(trackSeekNs);
    long settleNs = settings.get(WRITE_SETTLE, 0L);
    long slowestSwitchNs =
        Math.max(Math.max(headSwitchNs, trackSeekNs), Math.round(writeSeek.apply(2).seekNs(1)))
            + settleNs;
    double skew = settings.find(SKEW).orElse(slowestSwitchNs) / revolutionNs;

    Layout layout =
        layOut(settings, Math.ceilDiv(sizeBytes, Layout.SECTOR_BYTES), heads, revolutionNs, skew);
    return new Mechanics(
        layout,
        revolutionNs,
        readSeek.apply(layout.cylinders()),
        writeSeek.apply(layout.cylinders()),
        headSwitchNs,
        settleNs,
        Mechanics.Rotation.TRACKED);
  }

  private static Seeks readSeeks(Settings settings) {
    List<Seeks> given =
        Stream.of(threePoint(settings, ""), table(settings), formula(settings))
            .flatMap(Optional::stream)
            .toList();
    if (given.size() != 1) {
      throw settings.invalid(
          seekKey("", "average"),
          "describe the seeks in exactly one way: this key, seek-times or seek-formula");
    }
    return given.getFirst();
  }

  private static Key<Long> seekKey(String prefix, String kind) {
    String meaning =
        switch (kind) {
          case "average" -> "mean time between random cylinders";
          case "track" -> "time to the next cylinder";
          default -> "time across all cylinders";
        };
    return new Key<>(
        prefix + kind + "-seek",
        TIME,
        prefix.isEmpty() ? meaning : meaning + ", if it differs for writes");
  }

  private static Optional<Seeks> threePoint(Settings settings, String prefix) {
    Optional<Long> average = settings.find(seekKey(prefix, "average"));
    Optional<Long> track = settings.find(seekKey(prefix, "track"));
    Optional<Long> full = settings.find(seekKey(prefix, "full"));
    if (average.isEmpty()) {
      if (track.isPresent() || full.isPresent()) {
        throw settings.invalid(
            seekKey(prefix, track.isPresent() ? "track" : "full"),
            "has no effect without " + prefix + "average-seek");
      }
      return Optional.empty();
    }
    long averageNs = average.get();
    long trackNs = track.orElse(Math.min(DEFAULT_TRACK_SEEK_NS, averageNs / 4));
    long fullNs = full.orElse(2 * averageNs - trackNs);
    // Outside these bounds the curve would fall somewhere.
    long leastNs = trackNs + (averageNs - trackNs) * 15 / 11;
    long mostNs = trackNs + (averageNs - trackNs) * 3;
    if (trackNs > averageNs) {
      throw settings.invalid(
          seekKey(prefix, "track"), "is longer than the average seek; correct one of them");
    } else if (fullNs < leastNs || fullNs > mostNs) {
      throw settings.invalid(
          seekKey(prefix, "full"),
          "does not go with the other seek times; use %s to %s, or leave it out"
              .formatted(
                  Quantity.DURATION.approximate(leastNs), Quantity.DURATION.approximate(mostNs)));
    }
    return Optional.of(cylinders ->
        SeekCurve.threePoint((double) trackNs, (double) averageNs, (double) fullNs, cylinders));
  }

  private static Optional<Seeks> table(Settings settings) {
    List<Long> distances = settings.find(SEEK_DISTANCES).orElse(List.of());
    List<Long> times = settings.find(SEEK_TIMES).orElse(List.of());
    if (distances.size() != times.size()
        || !distances.equals(distances.stream().sorted().distinct().toList())) {
      throw settings.invalid(
          SEEK_DISTANCES, "list rising distances, one for each of the seek-times");
    } else if (times.isEmpty()) {
      return Optional.empty();
    }
    NavigableMap<Long, Double> points = new TreeMap<>();
    for (int i = 0; i < times.size(); i++) {
      points.put(distances.get(i), (double) times.get(i));
    }
    SeekCurve measured = SeekCurve.table(points);
    return Optional.of(cylinders -> {
      double stretch = (distances.getLast() - 1.0) / Math.max(1, cylinders - 2);
      return distance -> measured.seekNs(1 + Math.round((distance - 1) * stretch));
    });
  }

  private static Optional<Seeks> formula(Settings settings) {
    Optional<Long> boundary = settings.find(SEEK_BOUNDARY);
    List<Long> terms = settings.find(SEEK_FORMULA).orElse(List.of());
    if (terms.size() != (boundary.isPresent() ? 4 : 0)) {
      throw settings.invalid(SEEK_FORMULA, "give four times, and seek-boundary");
    }
    return boundary.map(first ->
        _ ->
            SeekCurve.twoPiece(
                first,
                (double) terms.get(0),
                (double) terms.get(1),
                (double) terms.get(2),
                (double) terms.get(3)));
  }

  private static Layout layOut(
      Settings settings, long sectors, int heads, double revolutionNs, double skew) {
    List<Long> densities = sectorsPerTrack(settings, revolutionNs * (1 + skew));
    List<Long> widths =
        settings.find(ZONE_CYLINDERS).orElse(Collections.nCopies(densities.size(), 1L));
    if (widths.size() != densities.size()) {
      throw settings.invalid(
          ZONE_CYLINDERS, "give one width for each of the " + densities.size() + " zones");
    }
    double total =
        IntStream.range(0, widths.size())
            .mapToDouble(i -> (double) widths.get(i) * densities.get(i))
            .sum();
    List<Zone> zones = new ArrayList<>();
    double share = 0;
    long placed = 0;
    long cylinder = 0;
    for (int i = 0; i < widths.size(); i++) {
      share += (double) widths.get(i) * densities.get(i) / total;
      long target = i == widths.size() - 1 ? sectors : Math.min(sectors, (long) (share * sectors));
      long cylinders = Math.ceilDiv(target - placed, heads * densities.get(i));
      if (cylinders > 0) {
        zones.add(
            new Zone(
                cylinder,
                cylinders,
                densities.get(i).intValue(),
                cylinder * heads * skew % 1,
                skew,
                skew,
                0,
                Zone.Sparing.NONE,
                List.of(),
                Map.of()));
        placed += cylinders * heads * densities.get(i);
        cylinder += cylinders;
      }
    }
    return new ZonedLayout(heads, ZonedLayout.HeadOrder.ASCENDING, zones);
  }

  private static List<Long> sectorsPerTrack(Settings settings, double trackNs) {
    List<Long> listed = settings.find(ZONE_SECTORS).orElse(List.of());
    Optional<Long> outer = settings.find(OUTER_RATE);
    Optional<Long> inner = settings.find(INNER_RATE);
    if (listed.isEmpty() ? outer.isEmpty() : (outer.isPresent() || inner.isPresent())) {
      throw settings.invalid(
          OUTER_RATE,
          "describe the tracks in exactly one way: this key, such as 200MB/s, or zone-sectors");
    } else if (!listed.isEmpty()) {
      return listed;
    }
    double first = (double) outer.orElseThrow();
    double last = inner.map(Long::doubleValue).orElse(first / 2);
    return IntStream.range(0, ZONES)
        .mapToDouble(zone ->
            (first + (last - first) * zone / (ZONES - 1)) * trackNs / 1e9 / Layout.SECTOR_BYTES)
        .mapToObj(sectors -> (long) Math.clamp(Math.round(sectors), 1, 100_000_000))
        .toList();
  }
}
