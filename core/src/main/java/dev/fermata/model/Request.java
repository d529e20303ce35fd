package dev.fermata.model;

/**
 * One request to a device. The front end owns the object and reuses it, so a model must not keep it
 * after reporting its completion.
 */
public interface Request {
  Operation operation();

  long offsetBytes();

  long lengthBytes();

  /** Returns whether this is a write that must be durable before it completes. */
  default boolean forceUnitAccess() {
    return false;
  }
}
