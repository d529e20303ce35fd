package dev.fermata.device.mems;

import dev.fermata.config.Key;
import dev.fermata.config.Quantity;
import dev.fermata.config.Rates;
import dev.fermata.config.Settings;
import dev.fermata.config.UserException;
import dev.fermata.config.ValueTypes;
import dev.fermata.model.Operation;
import dev.fermata.model.ServiceTime;
import dev.fermata.model.blueprint.Blueprint;
import dev.fermata.model.blueprint.Traits;
import dev.fermata.model.queue.ChannelQueue;
import dev.fermata.model.state.State;
import dev.fermata.model.state.Stateful;

/**
 * Griffin's MEMS device (2004, appendix A).
 *
 * <p>The active tips read a row of blocks at once while the sled sweeps along Y. A track is one
 * sweep; a cylinder is the tracks of all the groups of tips at one X. Positioning takes the longer
 * of the X seek with its settling and the Y seek, which must end at the sweep's speed. The source
 * does not say what the sled does between requests: here it keeps its state, until it powers down
 * and centres.
 */
public final class MemsDevice implements ServiceTime, Stateful {
  private static final int BLOCK_BYTES = 512;
  private static final int TIPS_PER_BLOCK = 64;

  /** 80 coded bits for 8 bytes, after 10 servo bits. */
  private static final int TIP_SECTOR_BITS = 90;

  private record Design(
      Actuator actuator,
      double bitMetres,
      long columns,
      long rows,
      long blocksPerRow,
      long tracksPerCylinder,
      double sweepSpeed,
      boolean bidirectional,
      long settleNs,
      long overheadNs,
      long busRate,
      long idleNs,
      long wakeNs) {}

  private final Design design;
  private double x;
  private double y;
  private double velocity;
  private long freeNs;

  private MemsDevice(Design design) {
    this.design = design;
  }

  public static Blueprint read(Settings settings) {
    double travelMetres =
        number(
                settings,
                "travel-um",
                "the sled's range on each axis, in micrometres",
                100,
                10,
                10_000)
            / 1e6;
    double bitMetres =
        number(settings, "bit-nm", "the width of a bit, in nanometres", 50, 1, 100) / 1e9;
    long tips =
        settings.get(
            new Key<>("tips", ValueTypes.wholeNumber(TIPS_PER_BLOCK, 10_000_000), "tips in all"),
            6400L);
    Key<Long> activeKey =
        new Key<>(
            "active-tips", ValueTypes.wholeNumber(TIPS_PER_BLOCK, tips), "tips that work at once");
    long active = settings.get(activeKey, 640L);
    if (active % TIPS_PER_BLOCK != 0 || tips % active != 0) {
      throw settings.invalid(activeKey, "use a multiple of 64 that divides the " + tips + " tips");
    }
    long columns = (long) (travelMetres / bitMetres + 1e-6);
    Design design =
        new Design(
            Actuator.of(
                number(settings, "acceleration", "of the sled, in m/s2", 688.8, 1, 1e6),
                travelMetres,
                number(
                    settings,
                    "spring-factor",
                    "the spring's share of that force at the end of travel",
                    0.75,
                    0.001,
                    0.99)),
            bitMetres,
            columns,
            columns / TIP_SECTOR_BITS,
            active / TIPS_PER_BLOCK,
            tips / active,
            number(settings, "tip-bits-per-second", "each tip's rate", 400_000, 1000, 1e9)
                * bitMetres,
            settings.get(
                new Key<>("bidirectional", ValueTypes.FLAG, "whether it transfers on both sweeps"),
                true),
            settings.time("settle", "after a move in X", 0),
            settings.time("command-overhead", "controller time before each command", 0),
            settings.get(
                new Key<>("bus-rate", Rates.OR_UNLIMITED, "the interface's transfer rate"),
                Rates.UNLIMITED),
            settings.time("idle-time", "after this the sled powers down", 100_000_000),
            settings.time("wake-time", "to power it up again", 500_000));
    long mostBytes = columns * design.rows() * (tips / TIPS_PER_BLOCK) * BLOCK_BYTES;
    long sizeBytes = settings.get(Traits.SIZE, mostBytes);
    if (sizeBytes > mostBytes) {
      throw settings.invalid(
          Traits.SIZE,
          "the sled holds " + Quantity.SIZE.format(mostBytes) + "; use that or less, or more tips");
    }
    return new Blueprint(
        Traits.ofSolidState(settings, sizeBytes, false),
        () -> ChannelQueue.of(new MemsDevice(design)));
  }

  private static double number(
      Settings settings, String name, String meaning, double fallback, double least, double most) {
    return settings.get(new Key<>(name, ValueTypes.number(least, most), meaning), fallback);
  }

  @Override
  public long serviceNs(long startNs, Operation operation, long offsetBytes, long lengthBytes) {
    if (operation == Operation.FLUSH || operation == Operation.DISCARD) {
      return design.overheadNs();
    }
    double ns = (double) design.overheadNs();
    if (startNs - freeNs > design.idleNs()) {
      ns += (double) design.wakeNs();
      x = 0;
      y = 0;
      velocity = 0;
    }
    long row = offsetBytes / BLOCK_BYTES / design.blocksPerRow();
    long endRow =
        Math.ceilDiv(Math.ceilDiv(offsetBytes + lengthBytes, BLOCK_BYTES), design.blocksPerRow());
    double rowNs = TIP_SECTOR_BITS * design.bitMetres() / design.sweepSpeed() * 1e9;
    ns += positionAt(row);
    // The bus overlaps the media, but for one row of a read.
    double busDoneNs =
        ns
            + (operation == Operation.READ ? rowNs : 0)
            + Rates.transferNs(lengthBytes, design.busRate());
    while (row < endRow) {
      long rows = Math.min(endRow - row, design.rows() - row % design.rows());
      ns += rows * rowNs;
      y += velocity * rows * rowNs / 1e9;
      row += rows;
      ns += row < endRow ? positionAt(row) : 0;
    }
    if (operation == Operation.READ) {
      ns +=
          Rates.transferNs(
              Math.min(lengthBytes, design.blocksPerRow() * BLOCK_BYTES), design.busRate());
    }
    long serviceNs = Math.round(Math.max(ns, busDoneNs));
    freeNs = startNs + serviceNs;
    return serviceNs;
  }

  /** Moves the sled to the start of a row, at speed, and returns the time that takes. */
  private double positionAt(long row) {
    long track = row / design.rows();
    long column = track / design.tracksPerCylinder();
    int direction = design.bidirectional() && track % 2 == 1 ? -1 : 1;
    double toX = (column - design.columns() / 2.0) * design.bitMetres();
    double toY =
        direction
            * (row % design.rows() - design.rows() / 2.0)
            * TIP_SECTOR_BITS
            * design.bitMetres();
    double toVelocity = direction * design.sweepSpeed();
    double alongX =
        toX == x ? 0 : design.actuator().seconds(x, 0, toX, 0) * 1e9 + design.settleNs();
    boolean there = toVelocity == velocity && Math.abs(toY - y) < design.bitMetres() / 2;
    double alongY = there ? 0 : design.actuator().seconds(y, velocity, toY, toVelocity) * 1e9;
    x = toX;
    y = toY;
    velocity = toVelocity;
    if (!Double.isFinite(alongX + alongY)) {
      throw new UserException(
          "the sled cannot reach the speed that its tips need; raise acceleration, or lower tip-bits-per-second");
    }
    return Math.max(alongX, alongY);
  }

  @Override
  public void saveOrRestore(State state) {
    x = state.of(x);
    y = state.of(y);
    velocity = state.of(velocity);
    freeNs = state.of(freeNs);
  }
}
