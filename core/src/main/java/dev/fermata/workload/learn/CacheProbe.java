package dev.fermata.workload.learn;

import dev.fermata.device.table.Axes;
import dev.fermata.device.table.DriveCache;
import dev.fermata.model.Operation;
import dev.fermata.model.probe.Target;
import java.io.IOException;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Finds a drive's cache by timing 4 KiB reads (González Férez 2012, section 4.3.6), with bisection
 * in place of the thesis's steps. The rotation is not known, so a hit is a read that is about as
 * quick as one straight after another; a miss is that quick only by luck, so trials are repeated.
 */
final class CacheProbe {
  private static final int BLOCK = Axes.ROW_BYTES;
  private static final int TRIALS = 5;
  private static final int MAX_SEGMENTS = 256;
  private static final long MAX_READ_AHEAD_BYTES = 16 << 20;
  private static final int MAX_BUFFERED_WRITES = 4096;
  private static final int REWRITES = 96;
  private static final int REWRITTEN_PLACES = 3;

  private final Target target;
  private final SplittableRandom random;
  private final long missNs;
  private long hitBelowNs;

  @FunctionalInterface
  private interface Trial {
    boolean passes(long amount) throws IOException;
  }

  CacheProbe(Target target, SplittableRandom random) throws IOException {
    this.target = target;
    this.random = random;
    missNs = median(() -> read(anywhere(0)));
  }

  @FunctionalInterface
  interface Timing {
    long takeNs() throws IOException;
  }

  static long median(Timing timing) throws IOException {
    long[] timesNs = new long[31];
    for (int i = 0; i < timesNs.length; i++) {
      timesNs[i] = timing.takeNs();
    }
    Arrays.sort(timesNs);
    return timesNs[timesNs.length / 2];
  }

  long missNs() {
    return missNs;
  }

  private long anywhere(long roomBytes) {
    return random.nextLong(Math.max(1, (target.sizeBytes() - roomBytes) / BLOCK - 4)) * BLOCK;
  }

  private long read(long offsetBytes) throws IOException {
    return target.perform(Operation.READ, offsetBytes, BLOCK);
  }

  /** Long enough for a read-ahead, and of random length so that the platter's angle is too. */
  private void rest(long readAheadBytes) {
    target.rest(
        random.nextLong(2 * missNs + 1) + 2 * missNs + Math.min(readAheadBytes * 50, 40 * missNs));
  }

  private long timeBeyond(int contiguous, long distanceBytes) throws IOException {
    long offset = anywhere(distanceBytes);
    for (int i = 0; i < contiguous; i++, offset += BLOCK) {
      read(offset);
    }
    rest(distanceBytes);
    return read(offset + distanceBytes - BLOCK);
  }

  DriveCache.Shape readCache() throws IOException {
    long hitNs = median(() -> timeBeyond(3, BLOCK));
    if (hitNs > missNs / 4) {
      return DriveCache.Shape.NONE;
    }
    hitBelowNs = Math.min(missNs / 4, hitNs * 3 / 2 + 50_000);
    long mostBlocks = Math.min(MAX_READ_AHEAD_BYTES, target.sizeBytes() / 4) / BLOCK;
    long least = largest(mostBlocks, blocks -> timeBeyond(1, blocks * BLOCK) < hitBelowNs) * BLOCK;
    long most = largest(mostBlocks, blocks -> timeBeyond(3, blocks * BLOCK) < hitBelowNs) * BLOCK;
    long segments =
        largest(
            Math.min(MAX_SEGMENTS, target.sizeBytes() / (2 * most + 8 * BLOCK)),
            streams -> holdsStreams(streams, least > 0 ? 1 : 3));
    return new DriveCache.Shape((int) Math.max(1, segments), least, Math.max(least, most));
  }

  /** Starts so many streams, and sees whether the first is still there. */
  private boolean holdsStreams(long streams, int contiguous) throws IOException {
    long spacing = target.sizeBytes() / streams / BLOCK * BLOCK;
    long first = random.nextLong(spacing / 2 / BLOCK) * BLOCK;
    for (long stream = 0; stream < streams; stream++) {
      for (int i = 0; i < contiguous; i++) {
        read(first + stream * spacing + (long) i * BLOCK);
      }
      rest(0);
    }
    return read(first + (long) contiguous * BLOCK) < hitBelowNs;
  }

  /** Returns the largest amount, up to a limit, that passes nearly every trial; or 0. */
  private static long largest(long limit, Trial trial) throws IOException {
    long passed = 0;
    long failed = limit + 1;
    while (failed - passed > 1) {
      long amount = Math.min((passed + failed) / 2, 2 * passed + 1);
      int failures = 0;
      for (int i = 0; i < TRIALS && failures < 2; i++) {
        failures += trial.passes(amount) ? 0 : 1;
      }
      passed = failures < 2 ? amount : passed;
      failed = failures < 2 ? failed : amount;
    }
    return passed;
  }

  /** Returns how many random writes are accepted much sooner than one can be made durable. */
  int bufferedWrites() throws IOException {
    long durableNs =
        median(() ->
            target.perform(Operation.WRITE, anywhere(0), BLOCK)
                + target.perform(Operation.FLUSH, 0, 0));
    return (int)
        median(() -> {
          target.perform(Operation.FLUSH, 0, 0);
          int accepted = 0;
          while (accepted < MAX_BUFFERED_WRITES
              && target.perform(Operation.WRITE, anywhere(0), BLOCK) < durableNs / 4) {
            accepted++;
          }
          return accepted;
        });
  }

  /** Returns whether writing a few places over and over takes far less than as many new places. */
  boolean mergesRewrites() throws IOException {
    long[] places = new long[REWRITES];
    Arrays.setAll(places, _ -> anywhere(0));
    return 2 * writeInTurn(places, REWRITTEN_PLACES) < writeInTurn(places, REWRITES);
  }

  private long writeInTurn(long[] places, int count) throws IOException {
    long totalNs = 0;
    for (int i = 0; i < REWRITES; i++) {
      totalNs += target.perform(Operation.WRITE, places[i % count], BLOCK);
    }
    return totalNs + target.perform(Operation.FLUSH, 0, 0);
  }
}
