package dev.fermata.model;

/**
 * One request to a device. The front end owns the object and reuses it, so a model must not keep it
 * after reporting its completion.
 */
public interface Request {
  /** The {@link #process} of background work, and of a request whose source does not say. */
  long NO_PROCESS = 0;

  Operation operation();

  long offsetBytes();

  long lengthBytes();

  /** Returns whether this is a write that must be durable before it completes. */
  default boolean forceUnitAccess() {
    return false;
  }

  /** Returns the id of the thread that issued it. */
  default long process() {
    return NO_PROCESS;
  }
}
