package dev.fermata.guest;

import dev.fermata.model.State;
import dev.fermata.model.Stateful;
import dev.fermata.result.Distribution;
import dev.fermata.result.LatencySeries;

/** How long the programs' calls of fsync and fdatasync took, from the call to its return. */
public record Syncs(Distribution times, LatencySeries overTime) implements Stateful {
  Syncs() {
    this(new Distribution(), new LatencySeries());
  }

  /** The end counts from the start of the measurement. */
  void add(long endNs, long tookNs) {
    times.add(tookNs);
    overTime.add(endNs, tookNs);
  }

  @Override
  public void saveOrRestore(State state) {
    times.saveOrRestore(state);
    overTime.saveOrRestore(state);
  }
}
