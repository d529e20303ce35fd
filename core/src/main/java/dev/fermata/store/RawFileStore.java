package dev.fermata.store;

import dev.fermata.input.Quantity;
import dev.fermata.input.UserException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;

/**
 * A lasting store: a sparse file with the disk's bytes and nothing else, which fsck, losetup and
 * QEMU can open. It is locked while open.
 */
public final class RawFileStore implements Store {
  /**
   * The files that this process has open. Closing a second descriptor of one would drop its lock,
   * so a second use must be refused before the file is opened.
   */
  private static final List<Path> OPEN_FILES = new ArrayList<>();

  private final Path path;
  private final FileChannel channel;
  private final SparseFile file;

  private RawFileStore(Path path, FileChannel channel) {
    this.path = path;
    this.channel = channel;
    this.file = new SparseFile(path, channel);
  }

  /** Opens or creates the file, and lengthens it to the device's size. It is never shortened. */
  public static RawFileStore open(Path path, long sizeBytes) {
    boolean existed = Files.exists(path);
    if (existed && !Files.isRegularFile(path)) {
      throw new UserException(
          "the store " + path + " is not a regular file; give the path of a raw file");
    }
    synchronized (OPEN_FILES) {
      try {
        for (Path other : OPEN_FILES) {
          if (existed && Files.exists(other) && Files.isSameFile(other, path)) {
            throw new UserException(
                "two disks have the store " + path + "; give each its own file");
          }
        }
        RawFileStore store = new RawFileStore(path, openLocked(path, sizeBytes, existed));
        OPEN_FILES.add(path);
        return store;
      } catch (IOException e) {
        throw new UserException(
            "cannot open the store %s: %s; check the path and its permissions"
                .formatted(path, UserException.reason(e)));
      }
    }
  }

  private static FileChannel openLocked(Path path, long sizeBytes, boolean existed)
      throws IOException {
    FileChannel channel =
        FileChannel.open(
            path, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE);
    try {
      if (channel.tryLock() == null) {
        throw new UserException(
            "the store " + path + " is in use by another run; wait for it to end, or use a copy");
      }
      if (channel.size() > sizeBytes) {
        throw new UserException(
            "the store %s holds %s, more than the device's %s; leave size out, and the device takes the file's"
                .formatted(
                    path, Quantity.SIZE.format(channel.size()), Quantity.SIZE.format(sizeBytes)));
      }
      if (channel.size() < sizeBytes) {
        lengthen(path, channel, sizeBytes, existed);
      }
      return channel;
    } catch (IOException | UserException e) {
      channel.close();
      throw e;
    }
  }

  private static void lengthen(Path path, FileChannel channel, long sizeBytes, boolean existed)
      throws IOException {
    try {
      channel.write(ByteBuffer.allocate(1), sizeBytes - 1);
    } catch (IOException e) {
      if (!existed) {
        Files.delete(path);
      }
      throw new UserException(
          "cannot make the store %s %s long: %s; use a smaller size, another file system or store=temp"
              .formatted(path, Quantity.SIZE.format(sizeBytes), UserException.reason(e)));
    }
  }

  @Override
  public void read(long offsetBytes, ByteBuffer into) throws IOException {
    file.read(offsetBytes, into);
  }

  @Override
  public void write(long offsetBytes, ByteBuffer from) throws IOException {
    file.write(offsetBytes, from);
  }

  @Override
  public void discard(long offsetBytes, long lengthBytes) throws IOException {
    file.discard(offsetBytes, lengthBytes);
  }

  @Override
  public boolean isBlank() throws IOException {
    return file.isBlank();
  }

  /** Has the host write the data to its own disk, and releases the lock. */
  @Override
  public void close() throws IOException {
    try (file) {
      channel.force(false);
    } finally {
      synchronized (OPEN_FILES) {
        OPEN_FILES.remove(path);
      }
    }
  }
}
