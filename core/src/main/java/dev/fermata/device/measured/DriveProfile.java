package dev.fermata.device.measured;

import dev.fermata.config.Key;
import dev.fermata.config.Quantity;
import dev.fermata.config.Settings;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;
import dev.fermata.model.blueprint.Blueprint;
import dev.fermata.model.blueprint.Traits;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * All that is known of a drive for the {@code measured} model, and its form as a device file.
 *
 * @param hostNs the part of each measured time that was the measuring host's own
 * @param chosen the keys whose values were not measured on this drive
 */
public record DriveProfile(
    Map<Pattern, List<Point>> points,
    boolean rotational,
    long hostNs,
    Optional<Long> flushNs,
    Optional<Long> discardNs,
    Mixing mixing,
    Optional<Long> readBandwidth,
    Optional<Long> writeBandwidth,
    List<String> chosen) {
  /**
   * How much of the other direction's load reads and writes each feel. At 1, they share all.
   *
   * @param sizeBytes of the requests that this was measured with, or 0 if it is a guess
   */
  public record Mixing(double readsFeel, double writesFeel, long sizeBytes) {
    public static final Mixing SHARED = new Mixing(1, 1, 0);

    /** Returns whether it was measured at about this size. */
    boolean covers(long lengthBytes) {
      return lengthBytes < 2 * sizeBytes && sizeBytes < 2 * lengthBytes;
    }
  }

  public static final String MODEL = "measured";
  public static final long DEFAULT_SIZE_BYTES = 1_000_000_000_000L;

  private static final double USUAL_DISK_BANDWIDTH = 150e6;

  private static final ValueType<Long> TIME = Quantity.DURATION.between("0s", "1h");
  private static final ValueType<Long> RATE = Quantity.BANDWIDTH.between("1kB/s", "1000TB/s");
  private static final ValueType<Double> FACTOR = ValueTypes.number(0, 1e6);

  static final Key<Long> FLUSH = new Key<>("flush-latency", TIME, "for a flush after a write");
  static final Key<Long> DISCARD =
      new Key<>("discard-latency", TIME, "for a discard; unset, as a small write");
  private static final Key<Long> HOST =
      new Key<>("host-time", TIME, "the measuring host's own part of each time");
  private static final Key<Double> READS_FEEL =
      new Key<>("reads-feel-writes", FACTOR, "how much of the writes' load slows reads");
  private static final Key<Double> WRITES_FEEL =
      new Key<>("writes-feel-reads", FACTOR, "the same the other way");
  private static final Key<Long> MIXED_SIZE =
      new Key<>(
          "mixed-size",
          Quantity.SIZE.between("0B", "1GiB"),
          "the size that those two were measured at; 0 for none");
  private static final Key<Long> READ_BANDWIDTH =
      new Key<>("read-bandwidth", RATE, "the limit; unset, the highest of the points");
  private static final Key<Long> WRITE_BANDWIDTH = new Key<>("write-bandwidth", RATE, "likewise");
  private static final Key<Boolean> ALL_SEQUENTIAL =
      new Key<>("all-writes-sequential", ValueTypes.FLAG, "as on a zoned drive");
  private static final Key<List<String>> CHOSEN =
      new Key<>(
          "chosen",
          ValueTypes.listOf(
              ValueTypes.choice(
                  "key",
                  Stream.concat(
                          Stream.of(Pattern.values()).map(Pattern::key),
                          Stream.of(FLUSH.name(), DISCARD.name()))
                      .toList())),
          "keys that were not measured on this drive, so that runs warn of them");

  private static Key<List<Point>> keyOf(Pattern pattern) {
    return new Key<>(pattern.key(), ValueTypes.listOf(Point.TYPE), "measured points");
  }

  /** Makes one of which nothing is known but its points. */
  public static DriveProfile of(Map<Pattern, List<Point>> points, boolean rotational) {
    Optional<Long> unknown = Optional.empty();
    return new DriveProfile(
        points, rotational, 0, unknown, unknown, Mixing.SHARED, unknown, unknown, List.of());
  }

  public static Blueprint read(Settings settings) {
    Traits traits = Traits.read(settings, DEFAULT_SIZE_BYTES);
    DriveProfile drive = readProfile(settings);
    Map<Pattern, Curves> curves = new EnumMap<>(Pattern.class);
    Stream.of(Pattern.values()).forEach(pattern -> curves.put(pattern, new Curves(drive, pattern)));
    long seed = settings.get(Blueprint.SEED, 0L);
    return new Blueprint(traits, () -> new MeasuredModel(drive, curves, traits.sizeBytes(), seed));
  }

  public static DriveProfile readProfile(Settings settings) {
    Map<Pattern, List<Point>> points = new EnumMap<>(Pattern.class);
    for (Pattern pattern : Pattern.values()) {
      List<Point> all = settings.get(keyOf(pattern), List.of());
      if (all.stream().map(point -> List.of(point.sizeBytes(), point.depth())).distinct().count()
          < all.size()) {
        throw settings.invalid(
            keyOf(pattern), "two points have the same size and depth; remove one");
      }
      points.put(pattern, all);
    }
    if (settings.get(ALL_SEQUENTIAL, false)) {
      if (!points.getOrDefault(Pattern.RANDOM_WRITE, List.of()).isEmpty()) {
        throw settings.invalid(
            ALL_SEQUENTIAL, "random-write would have no effect; remove one of them");
      }
      points.put(Pattern.RANDOM_WRITE, points.getOrDefault(Pattern.SEQUENTIAL_WRITE, List.of()));
    }
    if (points.values().stream().allMatch(List::isEmpty)) {
      throw settings.invalid(
          keyOf(Pattern.RANDOM_READ), "has no points; make the file with 'fermata learn'");
    }
    return new DriveProfile(
        points,
        settings.get(Traits.ROTATIONAL, false),
        settings.get(HOST, 0L),
        settings.find(FLUSH),
        settings.find(DISCARD),
        new Mixing(
            settings.get(READS_FEEL, 1.0),
            settings.get(WRITES_FEEL, 1.0),
            settings.get(MIXED_SIZE, 0L)),
        settings.find(READ_BANDWIDTH),
        settings.find(WRITE_BANDWIDTH),
        settings.get(CHOSEN, List.of()));
  }

  public List<Point> pointsOf(Pattern pattern) {
    return points.getOrDefault(pattern, List.of());
  }

  /** Returns a pattern's points by size, and then in order of depth. */
  public NavigableMap<Long, List<Point>> series(Pattern pattern) {
    return pointsOf(pattern).stream()
        .sorted(Comparator.comparingDouble(Point::depth))
        .collect(Collectors.groupingBy(Point::sizeBytes, TreeMap::new, Collectors.toList()));
  }

  /** Returns the pattern whose points serve for one: itself, or the most like it that has some. */
  public Pattern standInFor(Pattern pattern) {
    return Stream.of(
            pattern,
            Pattern.of(pattern.writes(), !pattern.isSequential()),
            Pattern.of(!pattern.writes(), pattern.isSequential()),
            Pattern.of(!pattern.writes(), !pattern.isSequential()))
        .filter(other -> !pointsOf(other).isEmpty())
        .findFirst()
        .orElseThrow();
  }

  /**
   * Returns whether a hard disk's sequential requests have only random ones to go by, which seek.
   */
  public boolean streamsByGuess(Pattern pattern) {
    return rotational && pattern.isSequential() && !standInFor(pattern).isSequential();
  }

  /** Returns the most bytes a second in one direction. */
  public double bandwidth(boolean writes) {
    Optional<Long> given = writes ? writeBandwidth : readBandwidth;
    if (given.isPresent()) {
      return (double) given.get();
    }
    double highest =
        Stream.of(false, true)
            .flatMap(
                sequential -> series(standInFor(Pattern.of(writes, sequential))).values().stream())
            .mapToDouble(this::mostBytesPerSecond)
            .max()
            .orElseThrow();
    return streamsByGuess(Pattern.of(writes, true))
        ? Math.max(highest, USUAL_DISK_BANDWIDTH)
        : highest;
  }

  private double mostBytesPerSecond(List<Point> series) {
    double levelIops =
        1e9 * Point.MAX_DEPTH / new DepthFit(series, rotational).meanNs(Point.MAX_DEPTH);
    return series.getFirst().sizeBytes()
        * Math.max(levelIops, series.stream().mapToDouble(Point::iops).max().orElseThrow());
  }

  private Curve curve(Pattern pattern, long sizeBytes) {
    Curves curves = new Curves(this, pattern);
    return curves.bySize.get(curves.indexFor(sizeBytes));
  }

  /** Returns the model's mean time at a size that was measured, or is a power of two. */
  public double meanNs(Pattern pattern, long sizeBytes, double depth) {
    return curve(pattern, sizeBytes).meanNs(depth);
  }

  /** Returns the depth at which such requests take a time. */
  public double depthFor(Pattern pattern, long sizeBytes, double timeNs) {
    Curve curve = curve(pattern, sizeBytes);
    double depth = 1;
    while (curve.meanNs(depth) < timeNs) {
      depth *= 1.005;
    }
    return depth;
  }

  /**
   * Returns the error in the rate at each inner point of the longer series, had it been left out.
   */
  public List<Double> errorsLeavingOneOut() {
    List<Double> errors = new ArrayList<>();
    for (Pattern pattern : Pattern.values()) {
      for (List<Point> series : series(pattern).values()) {
        for (int i = 1; series.size() >= 4 && i < series.size() - 1; i++) {
          List<Point> others = new ArrayList<>(series);
          Point point = others.remove(i);
          errors.add(point.meanNs() / new DepthFit(others, rotational).meanNs(point.depth()) - 1);
        }
      }
    }
    return errors;
  }

  /** Returns the text of a device file. Without a size, the file has the model's default. */
  public String toDeviceFile(String description, Optional<Long> sizeBytes) {
    StringJoiner text = new StringJoiner("\n", "format = 1\nmodel = \"" + MODEL + "\"\n", "\n");
    text.add("description = " + ValueTypes.TEXT.toToml(description));
    sizeBytes.ifPresent(bytes -> text.add(Traits.SIZE.toToml(bytes)));
    text.add(Traits.ROTATIONAL.toToml(rotational)).add(HOST.toToml(hostNs));
    flushNs.map(FLUSH::toToml).ifPresent(text::add);
    discardNs.map(DISCARD::toToml).ifPresent(text::add);
    if (!mixing.equals(Mixing.SHARED)) {
      text.add(READS_FEEL.name() + " = " + Point.digits(mixing.readsFeel(), 3));
      text.add(WRITES_FEEL.name() + " = " + Point.digits(mixing.writesFeel(), 3));
      text.add(MIXED_SIZE.toToml(mixing.sizeBytes()));
    }
    readBandwidth.map(READ_BANDWIDTH::toToml).ifPresent(text::add);
    writeBandwidth.map(WRITE_BANDWIDTH::toToml).ifPresent(text::add);
    if (!chosen.isEmpty()) {
      text.add(CHOSEN.toToml(chosen));
    }
    for (Pattern pattern : Pattern.values()) {
      if (!pointsOf(pattern).isEmpty()) {
        text.add("\n" + pattern.key() + " = [");
        series(pattern).values().stream()
            .flatMap(List::stream)
            .forEach(point -> text.add("  " + Point.TYPE.toToml(point) + ","));
        text.add("]");
      }
    }
    return text.toString();
  }
}
