package dev.fermata.model;

import java.util.Locale;

/** What a request asks of a device. */
public enum Operation {
  READ,
  WRITE,
  /** Makes completed writes durable. Its offset and length are zero. */
  FLUSH,
  DISCARD;

  private final String label = name().toLowerCase(Locale.ROOT);

  /** Returns the name used in result files, such as {@code read}. */
  public String label() {
    return label;
  }
}
