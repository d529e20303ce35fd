package dev.fermata.device.mems;

import dev.fermata.config.Key;
import dev.fermata.config.Rates;
import dev.fermata.config.Settings;
import dev.fermata.config.ValueTypes;

/** A MEMS device's sled, tips and controller. Each key's text says what it is. */
record Design(
    Actuator alongX,
    Actuator alongY,
    double bitMetres,
    long tipSectorBits,
    long columns,
    long rows,
    long blocksPerRow,
    long tracksPerCylinder,
    double sweepSpeed,
    boolean bidirectional,
    boolean reversesOddTracks,
    long settleNs,
    long overheadNs,
    long busRate,
    long idleNs,
    long wakeNs) {

  /** More blocks than this could not be counted in bytes. */
  private static final double MAX_BLOCKS = 0x1p53;

  static Design read(Settings settings) {
    double xMicrons =
        settings.get(travel("travel-um", "the sled's range on each axis, in micrometres"), 100.0);
    double xMetres = xMicrons / 1e6;
    double yMetres =
        settings.find(travel("travel-y-um", "replaces it along Y")).orElse(xMicrons) / 1e6;
    double bitMetres =
        settings.get(number("bit-nm", "the width of a bit, in nanometres", 1, 100), 50.0) / 1e9;
    long perBlock =
        settings.get(count("tips-per-block", "tips that share a block of 512 bytes", 1, 4096), 64L);
    Key<Long> tipsKey = count("tips", "tips in all", perBlock, 10_000_000);
    long tips = settings.get(tipsKey, 6400L);
    Key<Long> activeKey = count("active-tips", "tips that work at once", perBlock, tips);
    long active = settings.get(activeKey, 640L);
    if (active % perBlock != 0 || tips % active != 0) {
      throw settings.invalid(
          activeKey, "use a multiple of " + perBlock + " that divides the " + tips + " tips");
    }
    long columns = (long) (xMetres / bitMetres + 1e-6);
    long sweepBits = (long) (yMetres / bitMetres + 1e-6);
    // By default, 80 coded bits for 8 bytes come after 10 servo bits.
    long sectorBits =
        settings.get(
            count("tip-sector-bits", "a tip's part of a block, with its servo bits", 1, sweepBits),
            90L);
    long rows = sweepBits / sectorBits;
    if ((double) columns * rows * tips / perBlock > MAX_BLOCKS) {
      throw settings.invalid(
          tipsKey, "the sled would hold more than 4EiB; use fewer tips or larger bits");
    }
    double acceleration = settings.get(acceleration("acceleration", "of the sled, in m/s2"), 688.8);
    double yAcceleration =
        settings.find(acceleration("acceleration-y", "replaces it along Y")).orElse(acceleration);
    double spring =
        settings.get(
            number(
                "spring-factor",
                "the spring's share of that force at the end of travel",
                MemsDevice.WEAKEST_SPRING,
                0.99),
            0.75);
    double bitRate =
        settings.get(number("tip-bits-per-second", "each tip's rate", 1000, 1e9), 400_000.0);
    boolean bidirectional =
        settings.get(
            new Key<>("bidirectional", ValueTypes.FLAG, "whether it transfers on both sweeps"),
            true);
    return new Design(
        Actuator.of(acceleration, xMetres, spring),
        Actuator.of(yAcceleration, yMetres, spring),
        bitMetres,
        sectorBits,
        columns,
        rows,
        active / perBlock,
        tips / active,
        bitRate * bitMetres,
        bidirectional,
        settings
            .find(
                new Key<>(
                    "reverse-odd-tracks",
                    ValueTypes.FLAG,
                    "whether every other track runs backwards; by default, if bidirectional"))
            .orElse(bidirectional),
        settings.time("settle", "after a move in X", 0),
        settings.time("command-overhead", "controller time before each command", 0),
        settings.get(
            new Key<>("bus-rate", Rates.OR_UNLIMITED, "the interface's transfer rate"),
            Rates.UNLIMITED),
        settings.time("idle-time", "after this the sled powers down", 100_000_000),
        settings.time("wake-time", "to power it up again", 500_000));
  }

  private static Key<Double> travel(String name, String meaning) {
    return number(name, meaning, 10, 10_000);
  }

  private static Key<Double> acceleration(String name, String meaning) {
    return number(name, meaning, 1, 1e6);
  }

  private static Key<Double> number(String name, String meaning, double least, double most) {
    return new Key<>(name, ValueTypes.number(least, most), meaning);
  }

  private static Key<Long> count(String name, String meaning, long least, long most) {
    return new Key<>(name, ValueTypes.wholeNumber(least, most), meaning);
  }
}
