package dev.fermata.device.flash;

import dev.fermata.model.state.State;
import dev.fermata.model.state.Stateful;

/** Gathers the host's units into programs, and holds them until they are in the flash. */
final class WriteBuffer implements Stateful {
  private final Geometry geometry;
  private final Ftl ftl;
  private final FlashArray flash;
  private final Collector collector;
  private final long capacityUnits;
  private final Ftl.Frontier frontier = new Ftl.Frontier(false);

  private long heldUnits;

  /** The program that is being filled, or -1. */
  private int filling = -1;

  long hostUnits;
  long paddingUnits;

  WriteBuffer(
      Geometry geometry, Ftl ftl, FlashArray flash, Collector collector, long capacityBytes) {
    this.geometry = geometry;
    this.ftl = ftl;
    this.flash = flash;
    this.collector = collector;
    capacityUnits = Math.max(geometry.programUnits(), capacityBytes / geometry.unitBytes());
  }

  /** Takes a unit if there is room for it, here and in the flash. */
  boolean offer(int unit, long nowNs) {
    if (heldUnits >= capacityUnits || !collector.makeRoom(nowNs)) {
      return false;
    }
    hostUnits++;
    place(unit, nowNs);
    return true;
  }

  private void place(int unit, long nowNs) {
    collector.spend();
    int place = ftl.append(frontier, unit);
    heldUnits++;
    filling = place / geometry.programUnits();
    if ((place + 1) % geometry.programUnits() == 0) {
      flash.enqueue(FlashArray.Kind.HOST_PROGRAM, place, geometry.programUnits(), nowNs);
      filling = -1;
    }
  }

  /** Sends off a program that is only partly full. */
  void pad(long nowNs) {
    for (; filling >= 0; paddingUnits++) {
      place(Ftl.UNMAPPED, nowNs);
    }
  }

  void programmed() {
    heldUnits -= geometry.programUnits();
  }

  boolean isEmpty() {
    return heldUnits == 0;
  }

  boolean holds(int program) {
    return !isEmpty() && (program == filling || flash.isWaiting(program));
  }

  /** Passes what does not last. */
  @Override
  public void saveOrRestore(State state) {
    heldUnits = state.of(heldUnits);
    filling = state.of(filling);
    hostUnits = state.of(hostUnits);
    paddingUnits = state.of(paddingUnits);
  }

  /** A program that was partly filled is in the buffer again. */
  void saveOrRestoreLasting(State state) {
    ftl.saveOrRestore(frontier, state);
    if (state.isRestoring()
        && frontier.open != null
        && frontier.next % geometry.programUnits() != 0) {
      heldUnits = frontier.next % geometry.programUnits();
      filling = (frontier.open.first + frontier.next) / geometry.programUnits();
    }
  }
}
