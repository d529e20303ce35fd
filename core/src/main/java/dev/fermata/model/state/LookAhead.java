package dev.fermata.model.state;

import dev.fermata.model.Completions;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.Request;

/**
 * Runs a model on to its next completion before the time has come, and rolls it back if a request
 * arrives first (Wu, 2016, section 5.3). A model that cannot be rolled back is only stepped.
 */
public final class LookAhead {
  /** Saving takes time for each request in flight, and with more than these stepping is quicker. */
  private static final int MOST_IN_FLIGHT = 1024;

  private final DeviceModel model;
  private final Completions listener;
  private final Completions counter = this::completed;
  private final boolean runsAhead;

  private final Checkpoint before;
  private long aheadNs;
  private int inFlight;
  private int inFlightBefore;
  private long rollbacks;

  /** The listener hears of a completion again if it was rolled back. */
  public LookAhead(DeviceModel model, boolean wanted, Completions listener) {
    this.model = model;
    this.listener = listener;
    before = new Checkpoint(model);
    runsAhead = wanted && Checkpoint.canSave(model);
  }

  private void completed(Request request, long completionNs) {
    inFlight--;
    listener.completed(request, completionNs);
  }

  /** Brings the model to this time, forwards or back. Returns whether it went back. */
  public boolean moveTo(long nowNs) {
    boolean back = before.isHeld() && nowNs < aheadNs;
    if (back) {
      before.restore();
      inFlight = inFlightBefore;
    }
    before.release();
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
    if (inFlight == 0 || inFlight > MOST_IN_FLIGHT || !runsAhead) {
      return inFlight == 0 ? DeviceModel.NEVER : model.nextEventNs();
    }
    before.save();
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

  /** Returns whether nothing is in flight, even in work that may yet be rolled back. */
  public boolean isIdle() {
    return inFlight == 0 && !before.isHeld();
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
