package dev.fermata.workload.learn;

import static java.util.Objects.requireNonNull;

import dev.fermata.device.table.Axes;
import dev.fermata.device.table.DriveCache;
import dev.fermata.device.table.DriveTables;
import dev.fermata.device.table.DriveTables.Kind;
import dev.fermata.device.table.TimeTable;
import dev.fermata.model.Operation;
import dev.fermata.model.probe.Target;
import dev.fermata.workload.replay.TraceComparison;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * The thesis's offline training: every cell gets its quota of requests, in random order, from one
 * synchronous process.
 *
 * <p>The thesis files a read as a hit if it took under 1 ms, but predicts with its simulated cache.
 * Here the simulated cache does both, so that each table's mean is right for the reads that use it.
 */
public final class Trainer implements Progress {
  public static final long LEAST_SIZE_BYTES = 4 << 20;

  private static final int LONGEST_BURST = 256;
  private static final int SHORT_BURSTS_PER_SAMPLE = 8;
  private static final int LONGEST_SHORT_BURST = 8;

  private final Target target;
  private final int quota;
  private final boolean writes;
  private final Axes axes;
  private final Map<Kind, TimeTable> tables;
  private final SplittableRandom random = new SplittableRandom(1);

  private DriveCache cache = new DriveCache(DriveCache.Shape.NONE);
  private long latestEnd;
  private long distance;
  private long samples;
  private volatile String activity = "probing the cache";
  private volatile double done;

  /** Adds its samples to the given tables, which are for the target's size. */
  public Trainer(Target target, int quota, boolean writes, Map<Kind, TimeTable> tables) {
    this.target = target;
    this.quota = quota;
    this.writes = writes;
    this.tables = tables;
    axes = new Axes(target.sizeBytes());
  }

  @Override
  public String activity() {
    return activity;
  }

  /** Returns the share of the current activity that is done. */
  @Override
  public double done() {
    return done;
  }

  @FunctionalInterface
  private interface Visit {
    void at(long lengthBytes, int column) throws IOException;
  }

  public Learned train() throws IOException {
    CacheProbe probe = new CacheProbe(target, random);
    DriveCache.Shape shape = probe.readCache();
    cache = new DriveCache(shape);
    visitCells("timing reads", quota, this::sampleRead);
    int buffered = writes ? probe.bufferedWrites() : 0;
    long flushNs = writes ? CacheProbe.median(this::flush) : 0;
    if (writes) {
      visitCells(
          "timing writes",
          quota,
          (lengthBytes, column) -> sampleWrite(lengthBytes, column, buffered > 0));
    }
    if (buffered > 0) {
      int burst = Math.min(Math.max(quota, 4 * buffered), Math.max(quota, LONGEST_BURST));
      visitCells(
          "timing bursts of writes",
          1,
          (lengthBytes, column) -> sampleBurst(lengthBytes, column, burst));
    }
    DriveTables drive =
        new DriveTables(
            axes,
            tables,
            shape,
            DriveTables.Buffer.none(flushNs),
            probe.missNs() > ProfileDraft.ROTATIONAL_ABOVE_NS,
            List.of());
    if (buffered > 0) {
      activity = "timing short bursts";
      drive =
          drive.with(new DriveTables.Buffer(buffered, probe.mergesRewrites(), List.of(), flushNs));
      for (int length = 2; length <= Math.min(buffered, LONGEST_SHORT_BURST); length++) {
        drive = withGainOf(shortBursts(length), drive);
      }
    }
    activity = "checking the tables";
    return Learned.of(drive, samples, heldOut());
  }

  private void visitCells(String name, int rounds, Visit visit) throws IOException {
    activity = name;
    List<Integer> cells =
        new ArrayList<>(IntStream.range(0, Axes.ROWS * axes.columns()).boxed().toList());
    for (int round = 0; round < rounds; round++) {
      Collections.shuffle(cells, random);
      for (int i = 0; i < cells.size(); i++) {
        done = (round + (double) i / cells.size()) / rounds;
        visit.at((cells.get(i) % Axes.ROWS + 1L) * Axes.ROW_BYTES, cells.get(i) / Axes.ROWS);
      }
    }
  }

  /** Returns an offset in the column's distance, either way, or as far as there is room for. */
  private long nextOffset(long lengthBytes, int column) {
    long blocks =
        column == 0
            ? 0
            : random.nextLong(
                axes.start(column) / Axes.ROW_BYTES, axes.start(column + 1) / Axes.ROW_BYTES);
    long step = blocks * Axes.ROW_BYTES;
    long last = (target.sizeBytes() - lengthBytes) / Axes.ROW_BYTES * Axes.ROW_BYTES;
    boolean ahead = latestEnd + step <= last;
    boolean behind = latestEnd - step >= 0;
    boolean forwards =
        ahead == behind ? (ahead ? random.nextBoolean() : latestEnd < last / 2) : ahead;
    long offset = Math.clamp(forwards ? latestEnd + step : latestEnd - step, 0, last);
    distance = offset - latestEnd;
    latestEnd = offset + lengthBytes;
    samples++;
    return offset;
  }

  private TimeTable table(Kind kind) {
    return requireNonNull(tables.get(kind));
  }

  private long flush() throws IOException {
    return target.perform(Operation.FLUSH, 0, 0);
  }

  /** A sequential read is timed well into a run, so that the drive is streaming. */
  private void sampleRead(long lengthBytes, int column) throws IOException {
    for (int i = column == 0 ? 16 : 1; i > 0; i--) {
      long offset = nextOffset(lengthBytes, column);
      long timeNs = target.perform(Operation.READ, offset, lengthBytes);
      table(cache.read(offset, lengthBytes) ? Kind.READ_HIT : Kind.READ_MISS)
          .add(lengthBytes, distance, (double) timeNs);
    }
  }

  private void sampleWrite(long lengthBytes, int column, boolean cached) throws IOException {
    long acceptedNs = target.perform(Operation.WRITE, nextOffset(lengthBytes, column), lengthBytes);
    if (cached) {
      table(Kind.WRITE_ACCEPTED).add(lengthBytes, distance, (double) acceptedNs);
    }
    table(Kind.WRITE).add(lengthBytes, distance, (double) (acceptedNs + (cached ? flush() : 0)));
  }

  private void sampleBurst(long lengthBytes, int column, int burst) throws IOException {
    double totalNs = 0;
    int inColumn = 0;
    for (int i = 0; i < burst; i++) {
      totalNs +=
          (double) target.perform(Operation.WRITE, nextOffset(lengthBytes, column), lengthBytes);
      inColumn += axes.column(distance) == column ? 1 : 0;
    }
    totalNs += flush() - table(Kind.WRITE).lookUpNs(lengthBytes, axes.start(column));
    if (2 * inColumn > burst) {
      table(Kind.WRITE_SUSTAINED).add(lengthBytes, axes.start(column), totalNs / (burst - 1));
    }
  }

  private Learned.Sample timed(Operation operation, long offsetBytes, long lengthBytes)
      throws IOException {
    return new Learned.Sample(
        operation, offsetBytes, lengthBytes, target.perform(operation, offsetBytes, lengthBytes));
  }

  /** A few small writes and then a flush, as a file system makes them. */
  private List<Learned.Sample> shortBursts(int length) throws IOException {
    List<Learned.Sample> bursts = new ArrayList<>();
    for (int i = 0; i < SHORT_BURSTS_PER_SAMPLE * quota; i++) {
      for (int left = length; left > 0; left--) {
        long offset =
            nextOffset(
                Axes.ROW_BYTES,
                random.nextInt(
                    1, Math.min(axes.columns(), axes.column(DriveTables.Buffer.NEARBY_BYTES))));
        bursts.add(timed(Operation.WRITE, offset, Axes.ROW_BYTES));
      }
      bursts.add(timed(Operation.FLUSH, 0, 0));
    }
    return bursts;
  }

  /** Adds the gain at which the tables take as long over the bursts as the drive did. */
  private static DriveTables withGainOf(List<Learned.Sample> bursts, DriveTables drive) {
    double low = 0;
    double high = 1;
    while (high - low > 0.005) {
      double gain = (low + high) / 2;
      TraceComparison check =
          Learned.of(drive.with(drive.buffer().withNextGain(gain)), 0, bursts).heldOut();
      boolean tooSlow = check.modelMeanNs() > check.measuredMeanNs();
      low = tooSlow ? gain : low;
      high = tooSlow ? high : gain;
    }
    return drive.with(drive.buffer().withNextGain(Math.rint(100 * low) / 100));
  }

  /** A fresh mixture of all that was trained, with a flush after every few writes. */
  private List<Learned.Sample> heldOut() throws IOException {
    List<Learned.Sample> heldOut = new ArrayList<>();
    long trained = samples;
    for (int i = 0; i < Math.min(5000, 250 * quota); i++) {
      long lengthBytes = (long) random.nextInt(1, Axes.ROWS + 1) * Axes.ROW_BYTES;
      long offset = nextOffset(lengthBytes, random.nextInt(axes.columns()));
      Operation operation = writes && i % 100 >= 50 ? Operation.WRITE : Operation.READ;
      heldOut.add(timed(operation, offset, lengthBytes));
      if (operation == Operation.WRITE && (i % 100 == 99 || random.nextInt(3) == 0)) {
        heldOut.add(timed(Operation.FLUSH, 0, 0));
      }
    }
    samples = trained;
    return heldOut;
  }
}
