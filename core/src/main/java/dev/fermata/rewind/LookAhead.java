package dev.fermata.rewind;

import static java.util.Objects.requireNonNull;

import dev.fermata.model.Completions;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.Request;
import org.jspecify.annotations.Nullable;

/**
 * Runs a model on to its next completion before the time has come, and rolls it back if a request
 * arrives first (Wu, 2016, section 5.3). A model that cannot be rolled back is only stepped.
 */
public final class LookAhead {
  private final DeviceModel model;
  private final Completions listener;
  private final Completions counter = this::completed;
  private final boolean runsAhead;

  private @Nullable Snapshot before;
  private long aheadNs;
  private int inFlight;
  private int inFlightBefore;
  private long rollbacks;

  /** The listener hears of a completion again if it was rolled back. */
  public LookAhead(DeviceModel model, boolean wanted, Completions listener) {
    this.model = model;
    this.listener = listener;
    runsAhead = wanted && Snapshot.of(model).isPresent();
  }

  private void completed(Request request, long completionNs) {
    inFlight--;
    listener.completed(request, completionNs);
  }

  /** Brings the model to this time, forwards or back. Returns whether it went back. */
  public boolean moveTo(long nowNs) {
    boolean back = before != null && nowNs < aheadNs;
    if (back) {
      requireNonNull(before).restore();
      inFlight = inFlightBefore;
    }
    before = null;
    model.advanceTo(nowNs, counter);
    return back;
  }

  public void submit(Request request, long arrivalNs) {
    rollbacks += moveTo(arrivalNs) ? 1 : 0;
    inFlight++;
    model.submit(request, arrivalNs);
    model.advanceTo(arrivalNs, counter);
  }

  /** Runs ahead if it can, and returns when to move it next: never, if nothing is in flight. */
  public long lookAhead() {
    if (inFlight == 0 || !runsAhead) {
      return inFlight == 0 ? DeviceModel.NEVER : model.nextEventNs();
    }
    before = Snapshot.of(model).orElseThrow();
    inFlightBefore = inFlight;
    while (inFlight == inFlightBefore) {
      aheadNs = model.nextEventNs();
      model.advanceTo(aheadNs, counter);
    }
    return inFlight == 0 ? DeviceModel.NEVER : aheadNs;
  }

  public int inFlight() {
    return inFlight;
  }

  /** Returns how often an arrival has undone work since the last reset. */
  public long rollbacks() {
    return rollbacks;
  }

  public void resetCounters() {
    rollbacks = 0;
    model.resetCounters();
  }
}
