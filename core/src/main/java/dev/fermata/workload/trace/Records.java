package dev.fermata.workload.trace;

import java.io.IOException;

/** One step of the way from a trace's bytes to its requests. */
@FunctionalInterface
interface Records {
  /** Fills in the next record, and returns false at the end, as often as it is asked. */
  boolean next(TraceRecord record) throws IOException;
}
