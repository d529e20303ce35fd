package dev.fermata.store;

import dev.fermata.config.UserException;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;

/** A failed transfer whose message has its own remedy. */
public final class StoreFailure extends IOException {
  private static final long serialVersionUID = 1;

  private static final int EFBIG = 27;
  private static final int ENOSPC = 28;
  private static final int EDQUOT = 122;

  /** The same three in English, as a server may send them. */
  private static final List<String> LACK_OF_SPACE =
      List.of("File too large", "No space left on device", "quota exceeded");

  private enum Kind {
    FAULT,
    FULL,
    REFUSAL
  }

  private final Kind kind;

  public StoreFailure(String message) {
    this(message, Kind.FAULT);
  }

  private StoreFailure(String message, Kind kind) {
    super(message);
    this.kind = kind;
  }

  /** Returns the failure of a write for which there is no room. */
  public static StoreFailure full(String message) {
    return new StoreFailure(message, Kind.FULL);
  }

  /** Returns the failure of a write that the device turns down on purpose. */
  public static StoreFailure refusal() {
    return new StoreFailure("the write is refused", Kind.REFUSAL);
  }

  public static boolean isRefusal(IOException cause) {
    return cause instanceof StoreFailure failure && failure.kind == Kind.REFUSAL;
  }

  /** Returns whether space has run out: the host's, a quota, or the size that a file may have. */
  public static boolean isFull(IOException cause) {
    if (cause instanceof StoreFailure failure) {
      return failure.kind == Kind.FULL;
    }
    String reason = UserException.reason(cause);
    return LACK_OF_SPACE.stream().anyMatch(reason::endsWith)
        || (Libc.isUsable()
            && IntStream.of(EFBIG, ENOSPC, EDQUOT)
                .mapToObj(Libc::describe)
                .anyMatch(reason::endsWith));
  }

  /** Returns what to tell the user when a store, such as "the store of /dev/vda", fails. */
  public static String explain(String store, IOException cause) {
    return cause instanceof StoreFailure
        ? store + " gives I/O errors: " + cause.getMessage()
        : "%s failed (%s), so it gives I/O errors; %s, or put it elsewhere with store= or TMPDIR"
            .formatted(
                store,
                UserException.reason(cause),
                isFull(cause) ? "free some space" : "check the disk that holds it");
  }
}
