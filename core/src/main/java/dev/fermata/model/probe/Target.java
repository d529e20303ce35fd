package dev.fermata.model.probe;

import dev.fermata.model.Operation;
import java.io.IOException;

/** Something whose requests can be timed, one at a time. */
public interface Target {
  long sizeBytes();

  /** Returns how long the request took. */
  long perform(Operation operation, long offsetBytes, long lengthBytes) throws IOException;

  /** Leaves it alone for a while, as for its read-ahead. */
  void rest(long durationNs);
}
