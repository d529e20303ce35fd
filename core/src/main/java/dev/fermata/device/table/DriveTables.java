package dev.fermata.device.table;

import static java.util.Objects.requireNonNull;

import dev.fermata.config.Key;
import dev.fermata.config.Quantity;
import dev.fermata.config.Settings;
import dev.fermata.config.Sizes;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;
import dev.fermata.model.blueprint.Blueprint;
import dev.fermata.model.blueprint.Traits;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Stream;

/**
 * All that is known of a measured drive, and its form as a device file.
 *
 * <p>The thesis has one write table. A drive that caches writes needs three: how soon a write is
 * accepted, how long it takes to reach the medium alone, and what it adds in a long burst, where
 * the drive can reorder and stream.
 *
 * @param savingsUs what reordering saves at depth 2, 4, 8 and so on; none if it keeps the order
 */
public record DriveTables(
    Axes axes,
    Map<Kind, TimeTable> tables,
    DriveCache.Shape cache,
    Buffer buffer,
    boolean rotational,
    List<Double> savingsUs) {

  /**
   * The write cache.
   *
   * @param writes how many are accepted before one must wait; 0 for no cache
   * @param mergesRewrites whether a write of what it still holds costs the medium nothing
   * @param burstGains how much of a long burst's gain the second, third and so on of a burst of
   *     nearby writes have
   */
  public record Buffer(int writes, boolean mergesRewrites, List<Double> burstGains, long flushNs) {
    /** Among writes that lie closer, the drive gains most by knowing where its platter stands. */
    public static final long NEARBY_BYTES = 1 << 30;

    public static Buffer none(long flushNs) {
      return new Buffer(0, false, List.of(), flushNs);
    }

    public Buffer withNextGain(double gain) {
      return new Buffer(
          writes,
          mergesRewrites,
          Stream.concat(burstGains.stream(), Stream.of(gain)).toList(),
          flushNs);
    }

    /** Returns that of a write with so many before it. Where none was measured, it is a guess. */
    double gain(int before, long distanceBytes) {
      double guess = Math.sqrt((double) before / writes);
      if (before == 0 || burstGains.isEmpty() || Math.abs(distanceBytes) >= NEARBY_BYTES) {
        return guess;
      }
      return before <= burstGains.size()
          ? burstGains.get(before - 1)
          : Math.clamp(burstGains.getLast(), guess, 1);
    }
  }

  /** The tables. */
  public enum Kind {
    READ_HIT,
    READ_MISS,
    WRITE,
    WRITE_ACCEPTED,
    WRITE_SUSTAINED;

    Key<List<Double>> key() {
      return new Key<>(
          name().toLowerCase(Locale.ROOT).replace('_', '-') + "-us",
          ValueTypes.listOf(ValueTypes.number(0, 1e10)),
          "32 rows of sizes by distances; 0 is empty");
    }
  }

  private static final ValueType<Long> BYTES = Sizes.inSectors("0B", "1TiB");
  private static final Key<Long> MEASURED_SIZE =
      new Key<>("measured-size", Traits.SIZE.type(), "the size that the columns are for");
  private static final Key<Long> SEGMENTS =
      new Key<>("cache-segments", ValueTypes.wholeNumber(0, 4096), "of the read cache");
  private static final Key<Long> MIN_READ_AHEAD =
      new Key<>("min-read-ahead", BYTES, "after a random miss");
  private static final Key<Long> MAX_READ_AHEAD =
      new Key<>("max-read-ahead", BYTES, "after a sequential miss");
  private static final Key<Long> BUFFERED =
      new Key<>(
          "buffered-writes", ValueTypes.wholeNumber(0, 65_536), "accepted before one must wait");
  private static final Key<Boolean> MERGES =
      new Key<>(
          "merges-rewrites", ValueTypes.FLAG, "whether a cached write is replaced by a later one");
  private static final Key<List<Double>> BURST_GAINS =
      new Key<>(
          "burst-gains",
          ValueTypes.listOf(ValueTypes.number(0, 1)),
          "of the second, third and later nearby write, as shares of a long burst's");
  private static final Key<Long> FLUSH =
      new Key<>("flush-latency", Quantity.DURATION, "the least time for a flush");

  private static final Key<List<Double>> SAVINGS =
      new Key<>(
          "reorder-savings-us",
          ValueTypes.listOf(ValueTypes.number(-1e10, 1e10)),
          "on a seek at depth 2, 4, 8 and so on; none keeps the order");
  private static final int MOST_SAVINGS = 8;

  public DriveTables withSavings(List<Double> others) {
    return new DriveTables(axes, tables, cache, buffer, rotational, List.copyOf(others));
  }

  public DriveTables with(Buffer other) {
    return new DriveTables(axes, tables, cache, other, rotational, savingsUs);
  }

  public static Map<Kind, TimeTable> emptyTables(Axes axes) {
    Map<Kind, TimeTable> tables = new EnumMap<>(Kind.class);
    Stream.of(Kind.values()).forEach(kind -> tables.put(kind, new TimeTable(axes)));
    return tables;
  }

  public TimeTable table(Kind kind) {
    return requireNonNull(tables.get(kind));
  }

  public static Blueprint read(Settings settings) {
    DriveTables drive = readTables(settings);
    Blueprint blueprint =
        new Blueprint(
            Traits.read(settings, drive.axes().capacityBytes()), () -> new TableModel(drive));
    return blueprint.withWarnings(
        drive.table(Kind.WRITE).isEmpty()
            ? List.of("the table has no times for writes, so they take as long as reads that miss")
            : drive.table(Kind.READ_MISS).isEmpty()
                ? List.of("the table has no times for reads, so they take as long as writes")
                : List.of());
  }

  public static DriveTables readTables(Settings settings) {
    Axes axes = new Axes(settings.require(MEASURED_SIZE));
    Map<Kind, TimeTable> tables = new EnumMap<>(Kind.class);
    for (Kind kind : Kind.values()) {
      List<Double> times = settings.get(kind.key(), List.of());
      if (!times.isEmpty() && times.size() != Axes.ROWS * axes.columns()) {
        throw settings.invalid(
            kind.key(),
            "needs 32 rows of "
                + axes.columns()
                + " times; learn the table again, and change size, not measured-size");
      }
      tables.put(kind, TimeTable.of(axes, times));
    }
    DriveTables drive =
        new DriveTables(
            axes,
            tables,
            new DriveCache.Shape(
                settings.get(SEGMENTS, 0L).intValue(),
                settings.get(MIN_READ_AHEAD, 0L),
                settings.get(MAX_READ_AHEAD, 0L)),
            new Buffer(
                settings.get(BUFFERED, 0L).intValue(),
                settings.get(MERGES, false),
                settings.get(BURST_GAINS, List.of()),
                settings.get(FLUSH, 0L)),
            settings.get(Traits.ROTATIONAL, false),
            settings.get(SAVINGS, List.of()));
    if (drive.savingsUs().size() > MOST_SAVINGS) {
      throw settings.invalid(SAVINGS, "a drive reorders at most 256 requests; give up to 8 times");
    }
    if (drive.table(Kind.READ_MISS).isEmpty() && drive.table(Kind.WRITE).isEmpty()) {
      throw settings.invalid(Kind.READ_MISS.key(), "is empty; make the file with 'fermata learn'");
    }
    return drive;
  }

  public String toDeviceFile(String description) {
    StringJoiner text = new StringJoiner("\n", "format = 1\nmodel = \"table\"\n", "\n");
    text.add("description = " + ValueTypes.TEXT.toToml(description));
    text.add(MEASURED_SIZE.toToml(axes.capacityBytes())).add(Traits.ROTATIONAL.toToml(rotational));
    text.add(SEGMENTS.toToml((long) cache.segments()));
    text.add(MIN_READ_AHEAD.toToml(cache.minReadAheadBytes()))
        .add(MAX_READ_AHEAD.toToml(cache.maxReadAheadBytes()));
    text.add(BUFFERED.toToml((long) buffer.writes())).add(FLUSH.toToml(buffer.flushNs()));
    if (buffer.writes() > 0) {
      text.add(MERGES.toToml(buffer.mergesRewrites())).add(BURST_GAINS.toToml(buffer.burstGains()));
    }
    if (!savingsUs.isEmpty()) {
      text.add(SAVINGS.toToml(savingsUs));
    }
    for (Kind kind : Kind.values()) {
      if (!table(kind).isEmpty()) {
        text.add("\n" + kind.key().name() + " = [");
        for (int row = 0; row < Axes.ROWS; row++) {
          StringBuilder cells = new StringBuilder(" ");
          for (int column = 0; column < axes.columns(); column++) {
            cells
                .append(' ')
                .append(
                    BigDecimal.valueOf(table(kind).meanNs(row, column) / 1e3)
                        .round(new MathContext(5))
                        .stripTrailingZeros()
                        .toPlainString())
                .append(',');
          }
          text.add(cells + " # " + (row + 1) * 4 + " KiB");
        }
        text.add("]");
      }
    }
    return text.toString();
  }
}
