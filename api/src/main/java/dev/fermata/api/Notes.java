package dev.fermata.api;

import dev.fermata.lab.Observer;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Keeps what an experiment says. Its warnings are in its result already. */
final class Notes implements Observer {
  private static final System.Logger LOG = System.getLogger("dev.fermata");

  private final List<String> notes = new CopyOnWriteArrayList<>();

  @Override
  public void note(String message) {
    notes.add(message);
  }

  @Override
  public void warn(String message) {}

  @Override
  public void announce(String message) {
    note(message);
    LOG.log(Level.INFO, message);
  }

  List<String> list() {
    return List.copyOf(notes);
  }
}
