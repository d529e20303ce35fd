package dev.fermata.store;

import dev.fermata.config.Quantity;
import dev.fermata.config.UserException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * A lasting store: a sparse file with the disk's bytes and nothing else, which fsck, losetup and
 * QEMU can open. It is locked while open.
 */
public final class RawFileStore implements Store {
  private final LockedFile file;

  private RawFileStore(LockedFile file) {
    this.file = file;
  }

  /** Opens or creates the file, and lengthens it to the device's size. It is never shortened. */
  public static RawFileStore open(Path path, long sizeBytes) {
    try {
      boolean existed = Files.exists(path);
      if (!existed) {
        Files.write(path, new byte[0], StandardOpenOption.CREATE);
      }
      LockedFile file = LockedFile.open(path, true);
      try {
        fit(path, file.channel(), sizeBytes, existed);
      } catch (IOException | UserException e) {
        file.close();
        throw e;
      }
      return new RawFileStore(file);
    } catch (IOException e) {
      throw new UserException(
          "cannot open the store %s: %s; check the path and its permissions"
              .formatted(path, UserException.reason(e)));
    }
  }

  private static void fit(Path path, FileChannel channel, long sizeBytes, boolean existed)
      throws IOException {
    if (channel.size() > sizeBytes) {
      throw new UserException(
          "the store %s holds %s, more than the device's %s; leave size out, and the device takes the file's"
              .formatted(
                  path, Quantity.SIZE.format(channel.size()), Quantity.SIZE.format(sizeBytes)));
    }
    try {
      if (channel.size() < sizeBytes) {
        channel.write(ByteBuffer.allocate(1), sizeBytes - 1);
      }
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
    file.bytes().read(offsetBytes, into);
  }

  @Override
  public void write(long offsetBytes, ByteBuffer from) throws IOException {
    if (offsetBytes < ImageMagic.BYTES) {
      checkStaysRaw((int) offsetBytes, from);
    }
    file.bytes().write(offsetBytes, from);
  }

  /** A guest that wrote an image's header could name any file of the host as its base. */
  private void checkStaysRaw(int offset, ByteBuffer from) throws IOException {
    ByteBuffer start = ByteBuffer.allocate(ImageMagic.BYTES);
    read(0, start);
    start.put(offset, from, from.position(), Math.min(from.remaining(), ImageMagic.BYTES - offset));
    if (ImageMagic.isIn(start)) {
      throw new StoreFailure(
          "a raw file may not begin like an image, or it would be opened as one; keep such data in an image");
    }
  }

  @Override
  public void discard(long offsetBytes, long lengthBytes) throws IOException {
    file.bytes().discard(offsetBytes, lengthBytes);
  }

  @Override
  public void writeZeros(long offsetBytes, long lengthBytes) throws IOException {
    file.bytes().writeZeros(offsetBytes, lengthBytes);
  }

  @Override
  public boolean sync() throws IOException {
    file.sync();
    return true;
  }

  @Override
  public long skipZeros(long offsetBytes) throws IOException {
    return file.bytes().skipZeros(offsetBytes);
  }

  @Override
  public boolean isBlank() throws IOException {
    return file.bytes().isBlank();
  }

  /** Has the host write the data to its own disk, and releases the lock. */
  @Override
  public void close() throws IOException {
    try (file) {
      file.channel().force(false);
    }
  }
}
