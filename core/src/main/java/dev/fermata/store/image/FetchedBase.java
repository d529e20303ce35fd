package dev.fermata.store.image;

import dev.fermata.config.UserException;
import dev.fermata.store.StoreFailure;
import dev.fermata.store.Zeros;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A server's base, copied in lazily as in Radhakrishnan (2008): a block crosses the link when it is
 * first read, and is kept in a log beside the image. There is no background copier, since the
 * guest's clock is paused during a fetch.
 */
final class FetchedBase implements Base {
  private final BaseName name;
  private final long sizeBytes;
  private final @Nullable Base server;
  private final String absence;
  private final Image cache;

  /** If the server cannot be reached, only the cached blocks can be read. */
  FetchedBase(Path image, Header header, Servers servers) throws IOException {
    name = header.base();
    sizeBytes = header.sizeBytes();
    Path file = image.resolveSibling("fetched-" + name.hash().substring(0, 16) + ".cache");
    Base reached = null;
    String problem = "";
    try {
      reached = servers.connect(name.name());
    } catch (UserException e) {
      if (!Files.exists(file)) {
        throw e.at("the base of " + image);
      }
      problem = String.valueOf(e.getMessage());
    }
    server = reached;
    absence = problem;
    try {
      if (reached != null) {
        name.check(reached.hash(), UserException.quote(name.name()), image);
        header.checkSize(image, reached.sizeBytes());
      }
      cache = openCache(file, sizeBytes);
    } catch (IOException | UserException e) {
      if (reached != null) {
        reached.close();
      }
      throw e;
    }
  }

  private static Image openCache(Path file, long sizeBytes) throws IOException {
    try {
      if (!Files.exists(file)) {
        Images.create(file, sizeBytes);
      }
      return Image.open(file, Servers.NONE);
    } catch (UserException | IOException e) {
      // It is in use, damaged or cannot be written: this run then fetches for itself.
      return Images.temporary(sizeBytes, _ -> BaseName.NONE, Servers.NONE);
    }
  }

  @Override
  public long sizeBytes() {
    return sizeBytes;
  }

  @Override
  public String hash() {
    return name.hash();
  }

  /** Takes whole blocks. */
  @Override
  public void read(long offsetBytes, ByteBuffer into) throws IOException {
    long end = (offsetBytes + into.remaining()) / RedoLog.BLOCK_BYTES;
    for (long block = offsetBytes / RedoLog.BLOCK_BYTES; block < end; block++) {
      long first = block;
      while (block < end && !cache.hasOwn(block)) {
        block++;
      }
      if (block > first) {
        fetch(first, (int) (block - first));
      }
    }
    cache.read(offsetBytes, into);
  }

  private void fetch(long first, int count) throws IOException {
    if (server == null) {
      throw new StoreFailure("a block of its base has not been fetched yet, and " + absence);
    }
    ByteBuffer data = ByteBuffer.allocate(count * RedoLog.BLOCK_BYTES);
    server.read(first * RedoLog.BLOCK_BYTES, data);
    if (Zeros.areAll(data.flip())) {
      cache.appendZeros(first, first + count);
    } else {
      cache.write(first * RedoLog.BLOCK_BYTES, data);
    }
  }

  @Override
  public void close() throws IOException {
    try (cache) {
      if (server != null) {
        server.close();
      }
    }
  }
}
