package dev.fermata.store.image;

import dev.fermata.config.UserException;
import dev.fermata.store.ImageMagic;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** An image's log and all that it stands on, opened, locked and checked against one another. */
final class Chain implements Closeable {
  static final int MAX_DEPTH = 500;

  /** A log up to this size has all its data checked on opening; a larger one as it is read. */
  private static final long SMALL_BYTES = 256 << 20;

  /** The lowest comes first. */
  final List<RedoLog> logs = new ArrayList<>();

  @Nullable Base bottom;

  Chain(Path file, boolean writable, Base.Servers servers) throws IOException {
    try {
      logs.add(new RedoLog(file, writable));
      while (logs.getFirst().header().base().kind() == BaseName.Kind.IMAGE) {
        RedoLog above = logs.getFirst();
        Path below = above.header().base().locate(above.path);
        if (logs.size() == MAX_DEPTH) {
          throw new UserException(
              file
                  + " stands on more than "
                  + MAX_DEPTH
                  + " images, or on itself; merge one of them");
        } else if (!ImageMagic.isImage(below)) {
          above.header().base().check("", below, above.path);
        }
        logs.addFirst(new RedoLog(below, false));
      }
      openBottom(logs.getFirst(), servers);
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  private void openBottom(RedoLog lowest, Base.Servers servers) throws IOException {
    BaseName name = lowest.header().base();
    if (name.kind() == BaseName.Kind.SERVER) {
      bottom = new FetchedBase(lowest.path, lowest.header(), servers);
    } else if (name.kind() == BaseName.Kind.RAW) {
      Path file = name.locate(lowest.path);
      RawBase raw = new RawBase(file);
      bottom = raw;
      if (!raw.stamp().equals(name.stamp())) {
        name.check(raw.hash(), file, lowest.path);
      }
      lowest.header().checkSize(lowest.path, raw.sizeBytes());
    }
  }

  RedoLog top() {
    return logs.getLast();
  }

  /** Passes each log's entries to the visitor for its number, and checks the links. */
  void scan(IntFunction<RedoLog.Visitor> visitors) throws IOException {
    for (int i = 0; i < logs.size(); i++) {
      scan(logs.get(i), visitors.apply(i));
    }
    checkLinks();
  }

  private static void scan(RedoLog log, RedoLog.Visitor visitor) throws IOException {
    if (log.fileBytes() <= SMALL_BYTES) {
      log.verify(visitor);
    } else {
      log.scan(visitor);
    }
  }

  /** Checks what takes no time, however large the images are. */
  void glance() throws IOException {
    for (RedoLog log : logs) {
      if (log.fileBytes() <= SMALL_BYTES || !log.wasClosed()) {
        scan(log, (_, _, _, _) -> {});
      }
    }
    checkLinks();
  }

  void checkLinks() {
    for (int i = 1; i < logs.size(); i++) {
      logs.get(i)
          .header()
          .base()
          .check(logs.get(i - 1).hash(), logs.get(i - 1).path, logs.get(i).path);
      logs.get(i).header().checkSize(logs.get(i).path, logs.get(i - 1).header().sizeBytes());
    }
  }

  @Override
  public void close() throws IOException {
    for (RedoLog log : logs) {
      log.close();
    }
    if (bottom != null) {
      bottom.close();
    }
  }
}
