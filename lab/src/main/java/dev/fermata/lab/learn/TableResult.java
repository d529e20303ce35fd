package dev.fermata.lab.learn;

import dev.fermata.config.Quantity;
import dev.fermata.config.Words;
import dev.fermata.device.table.DriveCache;
import dev.fermata.device.table.DriveTables;
import dev.fermata.workload.learn.Learned;
import dev.fermata.workload.replay.TraceComparison;
import java.nio.file.Path;
import java.util.Locale;

/** A {@code table} model: the caches and the queue that were found, and its error. */
record TableResult(Learned learned, Path file) implements LearnResult {
  @Override
  public String toText() {
    return "Wrote %s from %s.\n  read cache: %s\n  writes: %s\n  queue: %s\n  held out: %s\n"
        .formatted(
            file,
            Words.count(learned.samples(), "sample", "samples"),
            readCache(),
            writes(),
            queue(),
            heldOut());
  }

  private String queue() {
    int doublings = learned.drive().savingsUs().size();
    return doublings == 0
        ? "served in order, one at a time"
        : "up to " + (1 << doublings) + " requests are reordered";
  }

  private String readCache() {
    DriveCache.Shape cache = learned.drive().cache();
    return cache.segments() == 0
        ? "none found"
        : "%d segments; read-ahead %s to %s"
            .formatted(
                cache.segments(),
                Quantity.SIZE.format(cache.minReadAheadBytes()),
                Quantity.SIZE.format(cache.maxReadAheadBytes()));
  }

  private String writes() {
    DriveTables drive = learned.drive();
    if (drive.table(DriveTables.Kind.WRITE).isEmpty()) {
      return "not measured";
    }
    return drive.buffer().writes() == 0
        ? "no cache found"
        : drive.buffer().writes() + " are buffered";
  }

  private String heldOut() {
    TraceComparison check = learned.heldOut();
    return check.requests() == 0
        ? "nothing, since the trace is so short"
        : String.format(
            Locale.ROOT,
            "%,d requests; mean %s measured and %s predicted (%+.1f%%); each is off by %s on average",
            check.requests(),
            Words.time(Math.round(check.measuredMeanNs())),
            Words.time(Math.round(check.modelMeanNs())),
            100 * (check.modelMeanNs() / check.measuredMeanNs() - 1),
            Words.time(Math.round(learned.meanErrorNs())));
  }
}
