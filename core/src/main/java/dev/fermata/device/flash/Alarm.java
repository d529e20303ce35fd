package dev.fermata.device.flash;

import dev.fermata.model.queue.Agenda;
import dev.fermata.model.state.State;
import dev.fermata.model.state.Stateful;

/**
 * Wakes someone whose time to go on only ever moves later. It is on the agenda once at most, so
 * whoever is woken too early sets it again.
 */
final class Alarm implements Event, Stateful {
  private final Agenda<Event> agenda;
  private final Event sleeper;
  private boolean isSet;

  Alarm(Agenda<Event> agenda, Event sleeper) {
    this.agenda = agenda;
    this.sleeper = sleeper;
  }

  void set(long atNs) {
    if (!isSet) {
      isSet = true;
      agenda.add(this, atNs);
    }
  }

  @Override
  public void happen(long nowNs) {
    isSet = false;
    sleeper.happen(nowNs);
  }

  @Override
  public void saveOrRestore(State state) {
    isSet = state.of(isSet);
  }
}
