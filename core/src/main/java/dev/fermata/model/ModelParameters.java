package dev.fermata.model;

/**
 * The keys that the user gave a plug-in's device. Each method returns the fallback for a key that
 * is not set, and reports a bad value to the user. Fermata implements this interface; plug-ins do
 * not.
 */
public interface ModelParameters {
  /** Returns the device's {@code size}. */
  long capacityBytes();

  /** Returns the device's {@code seed}, the only source of randomness that a model may use. */
  long seed();

  long durationNs(String key, long fallbackNs);

  long sizeBytes(String key, long fallbackBytes);

  long bytesPerSecond(String key, long fallback);

  long wholeNumber(String key, long fallback);

  double number(String key, double fallback);

  boolean flag(String key, boolean fallback);

  String text(String key, String fallback);
}
