package dev.fermata.trace;

import dev.fermata.model.Operation;
import dev.fermata.model.Request;

/** One request of a load. A source fills the same object again and again. */
public final class TraceRecord {
  public static final long UNKNOWN = -1;

  /** The trace's own name for the device. */
  public String device = "0";

  public Operation operation = Operation.READ;
  public long offsetBytes;
  public long lengthBytes;
  public boolean forceUnitAccess;
  public long process = Request.NO_PROCESS;

  /** When it was issued. */
  public long timeNs;

  /** In a closed loop, the pause between a completion and this request. */
  public long thinkNs;

  /** Its service time on the real device, where the trace has that. */
  public long measuredNs = UNKNOWN;
}
