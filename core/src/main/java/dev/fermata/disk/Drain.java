package dev.fermata.disk;

import dev.fermata.model.Completions;
import dev.fermata.model.DeviceModel;
import java.util.function.BooleanSupplier;

/** Lets a model finish what is in flight when its client has gone, so that the log is whole. */
public final class Drain {
  private Drain() {}

  /** Stops early if the model has no more to do, as when a request hangs. */
  public static void run(DeviceModel model, Completions completions, BooleanSupplier isBusy) {
    while (isBusy.getAsBoolean() && model.nextEventNs() != DeviceModel.NEVER) {
      model.advanceTo(model.nextEventNs(), completions);
    }
  }
}
