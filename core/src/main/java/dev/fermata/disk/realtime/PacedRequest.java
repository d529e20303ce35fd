package dev.fermata.disk.realtime;

import dev.fermata.model.queue.TimedRequest;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A request whose answer may have to wait for the host's disk, as well as for the model. */
public class PacedRequest extends TimedRequest {
  /** Which of the store's changes must be on the host's disk before the answer. */
  public enum Sync {
    NONE,

    /** Those up to its arrival, so that the host syncs while the model's time passes. */
    FROM_ARRIVAL,

    /** Those up to its completion, for which a disk with faults holds back a discard. */
    FROM_COMPLETION
  }

  Sync sync = Sync.NONE;

  /** The sync that it waits for, or 0. */
  long syncTicket;

  @Nullable IOException syncFailure;

  /** Returns why the sync that it waited for has failed, once it is to be answered. */
  public final @Nullable IOException syncFailure() {
    return syncFailure;
  }
}
