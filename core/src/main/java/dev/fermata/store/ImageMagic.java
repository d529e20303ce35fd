package dev.fermata.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.fermata.config.UserException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;

/** Tells an image from a raw file. */
public final class ImageMagic {
  public static final int BYTES = 16;
  private static final byte[] MAGIC = "FERMATA\u0089image\r\n\u001a".getBytes(ISO_8859_1);

  private ImageMagic() {}

  public static ByteBuffer bytes() {
    return ByteBuffer.wrap(MAGIC).asReadOnlyBuffer();
  }

  /**
   * Half of the magic will do, so that an image with a damaged one is not written as a raw file.
   */
  static boolean isIn(ByteBuffer start) {
    return start.getLong(0) == bytes().getLong(0) || start.getLong(8) == bytes().getLong(8);
  }

  public static boolean isImage(Path file) {
    try {
      return Files.isRegularFile(file) && isIn(LockedFile.peek(file, BYTES));
    } catch (IOException e) {
      throw new UserException("cannot read " + file, e);
    }
  }
}
