package dev.fermata.store;

import dev.fermata.input.UserException;
import java.io.IOException;

/** A failed transfer whose message has its own remedy. */
public final class StoreFailure extends IOException {
  private static final long serialVersionUID = 1;

  private final boolean intended;

  public StoreFailure(String message) {
    this(message, false);
  }

  private StoreFailure(String message, boolean intended) {
    super(message);
    this.intended = intended;
  }

  /** Returns the failure of a write that the device turns down on purpose. */
  public static StoreFailure refusal() {
    return new StoreFailure("the write is refused", true);
  }

  public static boolean isRefusal(IOException cause) {
    return cause instanceof StoreFailure failure && failure.intended;
  }

  /** Returns what to tell the user when a store, such as "the store of /dev/vda", fails. */
  public static String explain(String store, IOException cause) {
    return cause instanceof StoreFailure
        ? store + " gives I/O errors: " + cause.getMessage()
        : "%s failed (%s), so it gives I/O errors; free some space, or put it elsewhere with store= or TMPDIR"
            .formatted(store, UserException.reason(cause));
  }
}
