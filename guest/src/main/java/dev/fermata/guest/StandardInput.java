package dev.fermata.guest;

import dev.fermata.linux.Descriptor;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** The caller's standard input, read only when init has room for it. */
final class StandardInput {
  static final int NOT_READY = -1;

  private static final int WAIT_SLICE_MILLIS = 50;

  private final Optional<Descriptor> source;
  private volatile boolean starved;
  private volatile boolean waiting;

  StandardInput(Optional<Descriptor> source) {
    this.source = source;
  }

  /** Returns the number of bytes read, 0 at the end, or {@link #NOT_READY}. */
  int read(MemorySegment into) {
    starved = !isReady(0);
    try {
      return starved ? NOT_READY : source.isPresent() ? source.get().read(into) : 0;
    } catch (IOException e) {
      return 0; // Closed, or not open for reading: the command sees an empty input.
    }
  }

  /** Waits for input until the time is up or the run is stopped. A negative time has no end. */
  void await(long timeoutNs, BooleanSupplier stopped) {
    waiting = true;
    long startNs = System.nanoTime();
    long leftNs = timeoutNs < 0 ? Long.MAX_VALUE : timeoutNs;
    while (leftNs > 0
        && !stopped.getAsBoolean()
        && !isReady((int) Math.min(WAIT_SLICE_MILLIS, leftNs / 1_000_000 + 1))) {
      leftNs = timeoutNs < 0 ? Long.MAX_VALUE : timeoutNs - (System.nanoTime() - startNs);
    }
    waiting = false;
  }

  private boolean isReady(int timeoutMillis) {
    if (source.isPresent() && source.get().isTerminalOfAnotherJob()) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(timeoutMillis));
      return false;
    }
    return source.isEmpty() || source.get().awaitReadable(timeoutMillis);
  }

  /** Returns whether it is still open, and had nothing when init last asked. */
  boolean isStarved() {
    return starved;
  }

  boolean isAwaited() {
    return waiting;
  }

  /** Returns whether there is input now that init does not know of. Any thread may ask. */
  boolean hasNews() {
    return starved && !waiting && isReady(0);
  }
}
