package dev.fermata.api;

import java.time.Duration;

/**
 * The instant at which a guest stops dead, and its disks keep only what is durable. It counts from
 * the command's start, so formatting and the set-up are safe.
 */
public final class PowerCut {
  private final String text;

  private PowerCut(String text) {
    this.text = text;
  }

  /** Returns a cut after so much virtual time. */
  public static PowerCut after(Duration virtualTime) {
    return new PowerCut(Settings.textOf(virtualTime));
  }

  /** Returns a cut as a write completes, on whichever disk. The first write has the number 1. */
  public static PowerCut atWrite(long number) {
    return new PowerCut("write:" + number);
  }

  /** Returns a cut as the command exits, before anything is written back. */
  public static PowerCut atEnd() {
    return new PowerCut("end");
  }

  /** Returns the text that {@code --power-cut} takes for it. */
  @Override
  public String toString() {
    return text;
  }
}
