package dev.fermata.input;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** Passes each note on the first time that it comes, since a value may be read many times. */
public final class Once implements Consumer<String> {
  private final Set<String> said = ConcurrentHashMap.newKeySet();
  private final Consumer<String> notes;

  public Once(Consumer<String> notes) {
    this.notes = notes;
  }

  @Override
  public void accept(String note) {
    if (said.add(note)) {
      notes.accept(note);
    }
  }
}
