package dev.fermata.workload.learn;

import static java.util.Comparator.comparingDouble;

import dev.fermata.device.measured.DriveProfile;
import dev.fermata.device.measured.Pattern;
import dev.fermata.device.measured.Point;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** Gathers measurements, which may repeat or disagree, into one {@link DriveProfile}. */
public final class ProfileDraft {
  static final long ROTATIONAL_ABOVE_NS = 2_000_000;

  /** A program that used this share of its CPU has probably set the pace itself. */
  public static final double HOST_BOUND = 0.9;

  /** Runs whose rates differ by less agree. */
  private static final double AGREEMENT = 0.03;

  private static final double DISAGREEMENT = 1.5;

  /**
   * One direction of a load that reads and writes at once.
   *
   * @param point its own rate and percentiles, and the depth of the whole load
   */
  public record Side(Pattern pattern, Point point, double meanNs) {
    double depth() {
      return point.iops() * meanNs / 1e9;
    }
  }

  private record Run(Pattern pattern, Point point, long hostNs, int jobs) {}

  private record Mixed(Side reads, Side writes) {}

  private record Flushed(long sizeBytes, long writes, double roundNs) {}

  private final List<Run> runs = new ArrayList<>();
  private final List<Mixed> mixed = new ArrayList<>();
  private final List<Flushed> flushed = new ArrayList<>();
  private final List<Double> discardsNs = new ArrayList<>();
  private int disagreements;

  /** Takes the time for each request that was the host's own, and the jobs that made the depth. */
  public void add(Pattern pattern, Point point, long hostNs, int jobs) {
    runs.add(new Run(pattern, point, hostNs, jobs));
  }

  public void addMixed(Side reads, Side writes) {
    mixed.add(new Mixed(reads, writes));
  }

  /** Takes the time for so many writes, one after another, and the flush after them. */
  public void addWriteAndFlush(long sizeBytes, long writes, double roundNs) {
    flushed.add(new Flushed(sizeBytes, writes, roundNs));
  }

  public void addDiscard(double timeNs) {
    discardsNs.add(timeNs);
  }

  public boolean hasPoints() {
    return !runs.isEmpty() || !mixed.isEmpty() || !flushed.isEmpty();
  }

  /** Returns at how many points the fastest run was half again as fast as the slowest. */
  public int disagreements() {
    return disagreements;
  }

  /** A new point takes the place of an earlier one of its size and depth. */
  public DriveProfile finish(Optional<DriveProfile> earlier) {
    Map<Pattern, List<Point>> points = new EnumMap<>(Pattern.class);
    for (Pattern pattern : Pattern.values()) {
      List<Point> all = new ArrayList<>(choose(pattern));
      earlier.stream()
          .flatMap(drive -> drive.pointsOf(pattern).stream())
          .filter(old -> all.stream().noneMatch(point -> placeOf(point).equals(placeOf(old))))
          .toList()
          .forEach(all::add);
      points.put(pattern, all);
    }
    standInForMissing(points);
    boolean rotational = hasOneArm(points.getOrDefault(Pattern.RANDOM_READ, List.of()));
    DriveProfile plain = DriveProfile.of(points, rotational);
    DoubleStream hostNs =
        runs.stream()
            .filter(run -> run.point.depth() == 1)
            .mapToDouble(run -> Math.min((double) run.hostNs, run.point.meanNs() / 2));
    return new DriveProfile(
        points,
        rotational,
        median(hostNs).map(Math::round).or(() -> earlier.map(DriveProfile::hostNs)).orElse(0L),
        flushNs(plain).or(() -> earlier.flatMap(DriveProfile::flushNs)),
        median(discardsNs.stream().mapToDouble(ns -> ns))
            .map(Math::round)
            .or(() -> earlier.flatMap(DriveProfile::discardNs)),
        mixing(plain)
            .or(() -> earlier.map(DriveProfile::mixing))
            .orElse(DriveProfile.Mixing.SHARED),
        earlier.flatMap(DriveProfile::readBandwidth),
        earlier.flatMap(DriveProfile::writeBandwidth),
        earlier.map(DriveProfile::chosen).orElse(List.of()));
  }

  private static List<Double> placeOf(Point point) {
    return List.of((double) point.sizeBytes(), point.depth());
  }

  private List<Point> choose(Pattern pattern) {
    return runs.stream()
        .filter(run -> run.pattern == pattern)
        .collect(Collectors.groupingBy(run -> run.point.sizeBytes()))
        .values()
        .stream()
        .flatMap(this::chooseAtEachDepth)
        .toList();
  }

  /** A program that polls is always busy, so its CPU says nothing. */
  private Stream<Point> chooseAtEachDepth(List<Run> series) {
    boolean polls =
        series.stream()
            .filter(run -> run.point.depth() == 1)
            .map(run -> run.point.cpu() > HOST_BOUND)
            .reduce(Boolean::logicalAnd)
            .orElse(false);
    return series.stream()
        .filter(run -> polls || !isOutrun(run.point, series))
        .collect(Collectors.groupingBy(run -> run.point.depth(), TreeMap::new, Collectors.toList()))
        .values()
        .stream()
        .map(this::typical)
        .map(point -> polls ? point.withoutCpu() : point);
  }

  /**
   * Returns whether the host set a run's pace, and another run shows that the drive can do more.
   */
  private static boolean isOutrun(Point point, List<Run> series) {
    return point.cpu() > HOST_BOUND
        && series.stream()
            .anyMatch(other ->
                other.point.depth() <= point.depth()
                    && other.point.iops() > (1 + AGREEMENT) * point.iops());
  }

  /**
   * Of those with the median rate, the run with the fewest jobs has the least of the host in its
   * tail.
   */
  private Point typical(List<Run> same) {
    List<Run> sorted = same.stream().sorted(comparingDouble(run -> run.point.iops())).toList();
    double iops = sorted.get(sorted.size() / 2).point.iops();
    disagreements +=
        sorted.getLast().point.iops() > DISAGREEMENT * sorted.getFirst().point.iops() ? 1 : 0;
    return sorted.stream()
        .filter(run -> Math.abs(run.point.iops() / iops - 1) < AGREEMENT)
        .min(comparingDouble(run -> run.jobs + Math.abs(run.point.iops() / iops - 1)))
        .orElseThrow()
        .point;
  }

  /**
   * A direction that was only seen in mixed loads takes its times in those. Writes that were only
   * seen with flushes take their share of both.
   */
  private void standInForMissing(Map<Pattern, List<Point>> points) {
    ProfileDraft standIns = new ProfileDraft();
    for (Side side : mixed.stream().flatMap(both -> Stream.of(both.reads, both.writes)).toList()) {
      Point seen = side.point;
      if (!hasSize(points, side.pattern, seen.sizeBytes())) {
        double iops = 1e9 * seen.depth() / side.meanNs;
        standIns.add(
            side.pattern,
            new Point(seen.sizeBytes(), seen.depth(), iops, 0, seen.percentilesNs()),
            0,
            1);
      }
    }
    points.replaceAll(
        (pattern, all) -> Stream.concat(all.stream(), standIns.choose(pattern).stream()).toList());
    if (!flushed.isEmpty()
        && !hasSize(points, Pattern.RANDOM_WRITE, 0)
        && !hasSize(points, Pattern.SEQUENTIAL_WRITE, 0)) {
      Flushed first = flushed.getFirst();
      double iops = 1e9 * first.writes / first.roundNs;
      points.put(
          Pattern.RANDOM_WRITE, List.of(new Point(first.sizeBytes, 1, iops, 0, new TreeMap<>())));
    }
  }

  /** A size of 0 is any. */
  private static boolean hasSize(
      Map<Pattern, List<Point>> points, Pattern pattern, long sizeBytes) {
    return points.getOrDefault(pattern, List.of()).stream()
        .anyMatch(point -> sizeBytes == 0 || point.sizeBytes() == sizeBytes);
  }

  private static boolean hasOneArm(List<Point> randomReads) {
    return randomReads.stream()
        .min(comparingDouble(Point::sizeBytes).thenComparingDouble(Point::depth))
        .filter(point -> point.sizeBytes() <= 128 << 10 && 1e9 / point.iops() > ROTATIONAL_ABOVE_NS)
        .isPresent();
  }

  private Optional<Long> flushNs(DriveProfile drive) {
    return median(
            flushed.stream()
                .mapToDouble(one ->
                    one.roundNs
                        - one.writes * drive.meanNs(Pattern.RANDOM_WRITE, one.sizeBytes, 1)))
        .map(ns -> Math.max(0, Math.round(ns)));
  }

  /** It is found for one size, the smallest, since it differs from one to the next. */
  private Optional<DriveProfile.Mixing> mixing(DriveProfile drive) {
    List<Mixed> deep = mixed.stream().filter(both -> both.reads.point.depth() > 1).toList();
    long sizeBytes = deep.stream().mapToLong(both -> both.reads.point.sizeBytes()).min().orElse(0);
    List<Mixed> used =
        deep.stream().filter(both -> both.reads.point.sizeBytes() == sizeBytes).toList();
    Optional<Double> writesFeel =
        median(used.stream().mapToDouble(both -> felt(drive, both.writes, both.reads)));
    return median(used.stream().mapToDouble(both -> felt(drive, both.reads, both.writes)))
        .map(readsFeel -> new DriveProfile.Mixing(readsFeel, writesFeel.orElse(1.0), sizeBytes));
  }

  /** Returns how much of the other side's load would give one side the time that it had. */
  private static double felt(DriveProfile drive, Side own, Side other) {
    double depth = drive.depthFor(own.pattern, own.point.sizeBytes(), own.meanNs);
    // A request that is under way finds the rest of the load in its usual proportions.
    double others = (own.point.depth() - 1) / (own.depth() + other.depth());
    double addedNs = (depth - 1 - others * own.depth()) * demandNs(drive, own);
    return Math.clamp(addedNs / (others * other.depth() * demandNs(drive, other)), 0, 1e6);
  }

  private static double demandNs(DriveProfile drive, Side side) {
    return drive.meanNs(side.pattern, side.point.sizeBytes(), Point.MAX_DEPTH) / Point.MAX_DEPTH;
  }

  private static Optional<Double> median(DoubleStream values) {
    double[] sorted = values.filter(Double::isFinite).sorted().toArray();
    return sorted.length == 0 ? Optional.empty() : Optional.of(sorted[sorted.length / 2]);
  }
}
