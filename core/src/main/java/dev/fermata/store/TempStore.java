package dev.fermata.store;

import dev.fermata.config.UserException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keeps data in nameless sparse files, which the host frees however this process ends. Its page
 * cache holds what fits in RAM, and its disk the rest.
 */
public final class TempStore implements Store {
  /**
   * Each file covers this much, since a host's file system may not allow one as large as the disk.
   */
  private static final long FILE_BYTES = 1L << 40;

  private final Path directory;
  private final List<Part> parts = new ArrayList<>();

  private record Part(long startBytes, SparseFile file) {}

  /** Creates the first file at once, so that an unusable directory is reported before a run. */
  public TempStore(Path directory) {
    this.directory = directory;
    try {
      create(0);
    } catch (IOException e) {
      throw new UserException(
          "cannot keep a temporary store in %s: %s; set TMPDIR to a directory that you can write"
              .formatted(directory, UserException.reason(e)));
    }
  }

  /** Returns {@code $TMPDIR}, or else {@code /var/tmp}, since {@code /tmp} is often in RAM. */
  public static Path defaultDirectory() {
    String chosen = System.getenv("TMPDIR");
    if (chosen != null && !chosen.isEmpty()) {
      return Path.of(chosen);
    }
    Path onDisk = Path.of("/var/tmp");
    return Files.isWritable(onDisk) ? onDisk : Path.of(System.getProperty("java.io.tmpdir"));
  }

  private SparseFile create(long startBytes) throws IOException {
    Path path = Files.createTempFile(directory, "fermata-", ".store");
    try {
      SparseFile file =
          new SparseFile(
              path,
              FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE),
              true);
      parts.add(new Part(startBytes, file));
      return file;
    } finally {
      Files.delete(path);
    }
  }

  private @Nullable SparseFile find(long startBytes) {
    for (int i = 0; i < parts.size(); i++) {
      if (parts.get(i).startBytes() == startBytes) {
        return parts.get(i).file();
      }
    }
    return null;
  }

  private SparseFile findOrCreate(long startBytes) throws IOException {
    SparseFile file = find(startBytes);
    return file == null ? create(startBytes) : file;
  }

  @Override
  public void read(long offsetBytes, ByteBuffer into) throws IOException {
    transfer(offsetBytes, into, false);
  }

  @Override
  public void write(long offsetBytes, ByteBuffer from) throws IOException {
    transfer(offsetBytes, from, true);
  }

  private void transfer(long offsetBytes, ByteBuffer buffer, boolean writing) throws IOException {
    int limit = buffer.limit();
    for (long at = offsetBytes; buffer.position() < limit; ) {
      long within = at % FILE_BYTES;
      int count = (int) Math.min(limit - buffer.position(), FILE_BYTES - within);
      buffer.limit(buffer.position() + count);
      SparseFile file = writing ? findOrCreate(at - within) : find(at - within);
      if (file == null) {
        Zeros.put(buffer, count);
      } else if (writing) {
        file.write(within, buffer);
      } else {
        file.read(within, buffer);
      }
      at += count;
    }
  }

  @Override
  public void discard(long offsetBytes, long lengthBytes) throws IOException {
    for (Part part : parts) {
      long from = Math.clamp(offsetBytes - part.startBytes(), 0, FILE_BYTES);
      long to = Math.clamp(offsetBytes + lengthBytes - part.startBytes(), 0, FILE_BYTES);
      part.file().discard(from, to - from);
    }
  }

  @Override
  public void writeZeros(long offsetBytes, long lengthBytes) throws IOException {
    for (long at = offsetBytes, end = offsetBytes + lengthBytes; at < end; ) {
      long within = at % FILE_BYTES;
      long count = Math.min(end - at, FILE_BYTES - within);
      findOrCreate(at - within).writeZeros(within, count);
      at += count;
    }
  }

  @Override
  public long skipZeros(long offsetBytes) throws IOException {
    long next = Long.MAX_VALUE;
    for (Part part : parts) {
      long within = part.file().skipZeros(Math.max(0, offsetBytes - part.startBytes()));
      next = within < FILE_BYTES ? Math.min(next, part.startBytes() + within) : next;
    }
    return next;
  }

  @Override
  public boolean isBlank() throws IOException {
    for (Part part : parts) {
      if (!part.file().isBlank()) {
        return false;
      }
    }
    return true;
  }

  @Override
  public void close() throws IOException {
    while (!parts.isEmpty()) {
      parts.removeLast().file().close();
    }
  }
}
