package dev.fermata.model;

import java.util.Map;

/**
 * Says when a device finishes each request.
 *
 * <p>Time is an argument, in nanoseconds. A model never reads a clock, sleeps, starts a thread or
 * touches data, so the same requests give the same completions on every machine, however the caller
 * steps time. One thread at a time calls it, with times that never decrease.
 */
public interface DeviceModel {
  /** The time of an event that will not happen. */
  long NEVER = Long.MAX_VALUE;

  /**
   * Accepts a request. The caller has advanced the model to {@code arrivalNs} first. The arrival
   * may reorder or pre-empt what is in flight.
   */
  void submit(Request request, long arrivalNs);

  /** Returns the time of the next completion or internal event, or {@link #NEVER}. */
  long nextEventNs();

  /** Runs every event up to and including {@code nowNs}, and reports completions in time order. */
  void advanceTo(long nowNs, Completions completions);

  /**
   * Returns the model's own statistics since the last reset, in the order to show them. A name that
   * ends in {@code _seconds} is a span of device time, and follows the device's {@code speed}.
   */
  default Map<String, Number> counters() {
    return Map.of();
  }

  /** Restarts the statistics, and leaves the device's state alone. */
  default void resetCounters() {}
}
