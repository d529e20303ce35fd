package dev.fermata.stats;

import dev.fermata.model.Operation;
import dev.fermata.model.Request;

/** A reusable request that knows when it arrived. A front end may extend it with what it needs. */
public class TimedRequest implements Request {
  static final long NOT_RECORDED = -1;

  private Operation operation = Operation.FLUSH;
  private long offsetBytes;
  private long lengthBytes;
  private long arrivalNs;
  private boolean forceUnitAccess;
  private long process;
  private boolean failed;

  /** The request's place in the log. */
  long ticket = NOT_RECORDED;

  long completionNs;

  public final void set(Operation operation, long offsetBytes, long lengthBytes, long arrivalNs) {
    this.operation = operation;
    this.offsetBytes = offsetBytes;
    this.lengthBytes = lengthBytes;
    this.arrivalNs = arrivalNs;
    this.forceUnitAccess = false;
    this.process = NO_PROCESS;
    this.failed = false;
    this.ticket = NOT_RECORDED;
  }

  public final void setForceUnitAccess(boolean forced) {
    forceUnitAccess = forced;
  }

  @Override
  public final boolean forceUnitAccess() {
    return forceUnitAccess;
  }

  public final void setProcess(long id) {
    process = id;
  }

  @Override
  public final long process() {
    return process;
  }

  /** Has it end in an I/O error. */
  public final void fail() {
    failed = true;
  }

  public final boolean hasFailed() {
    return failed;
  }

  @Override
  public final Operation operation() {
    return operation;
  }

  @Override
  public final long offsetBytes() {
    return offsetBytes;
  }

  @Override
  public final long lengthBytes() {
    return lengthBytes;
  }

  public final long arrivalNs() {
    return arrivalNs;
  }

  /** Returns the model's time, once its recorder has been told. */
  public final long completionNs() {
    return completionNs;
  }

  /** Returns whether it arrived while its disk was being measured. */
  public final boolean isRecorded() {
    return ticket != NOT_RECORDED;
  }
}
