package dev.fermata.device.measured;

import java.util.Locale;

/** The kinds of request that are measured apart. */
public enum Pattern {
  RANDOM_READ,
  SEQUENTIAL_READ,
  RANDOM_WRITE,
  SEQUENTIAL_WRITE;

  public static Pattern of(boolean writes, boolean sequential) {
    return writes
        ? sequential ? SEQUENTIAL_WRITE : RANDOM_WRITE
        : sequential ? SEQUENTIAL_READ : RANDOM_READ;
  }

  public boolean writes() {
    return this == RANDOM_WRITE || this == SEQUENTIAL_WRITE;
  }

  public boolean isSequential() {
    return this == SEQUENTIAL_READ || this == SEQUENTIAL_WRITE;
  }

  /** Returns its key in a device file. */
  public String key() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Returns its requests in words, such as {@code random reads}. */
  public String plural() {
    return key().replace('-', ' ') + "s";
  }
}
