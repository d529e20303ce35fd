package dev.fermata.store;

import java.io.IOException;
import java.util.function.Consumer;

/** Counts the failures of one disk's store, and tells the user of the first. */
public final class FailureNotice {
  private final String store;
  private final Consumer<String> notes;
  private long count;

  /** Takes the store's name, and the disk's as its user knows it. */
  public FailureNotice(String store, String disk, Consumer<String> notes) {
    this.store = "the store '" + store + "' of " + disk;
    this.notes = notes;
  }

  /** A write that was refused on purpose is no failure. */
  public void failed(IOException cause) {
    if (!StoreFailure.isRefusal(cause) && count++ == 0) {
      notes.accept(StoreFailure.explain(store, cause));
    }
  }

  public long count() {
    return count;
  }
}
