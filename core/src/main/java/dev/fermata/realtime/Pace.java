package dev.fermata.realtime;

/**
 * How a front end waits. Waking from sleep takes tens of microseconds, and not always the same, so
 * it spins while a client is active or an answer is near.
 */
public final class Pace {
  private static final long SPIN_NS = 20_000_000;
  private static final long LONGEST_SLEEP_MILLIS = 100;

  private long activeNs;

  public void active() {
    activeNs = PacedDisk.nowNs();
  }

  /** Returns how long it may sleep before work that is due then. */
  @SuppressWarnings("ThreadPriorityCheck")
  public int sleepMillis(long dueNs) {
    long nowNs = PacedDisk.nowNs();
    if (nowNs - activeNs < SPIN_NS || dueNs < nowNs + SPIN_NS) {
      Thread.yield(); // The client may be waiting for this CPU.
      return 0;
    }
    return (int) Math.min(LONGEST_SLEEP_MILLIS, (dueNs - nowNs - SPIN_NS / 2) / 1_000_000);
  }
}
