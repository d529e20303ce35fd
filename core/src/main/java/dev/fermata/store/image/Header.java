package dev.fermata.store.image;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.UserException;
import dev.fermata.store.ImageMagic;
import dev.fermata.store.LockedFile;
import java.io.IOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.zip.CRC32C;

/**
 * An image's first block. All that ever changes is in its first sector.
 *
 * @param frozen whether it is a snapshot
 * @param entries how many entries the log had when it was last closed
 * @param hash the content hash at that point
 */
record Header(long sizeBytes, BaseName base, boolean frozen, long entries, String hash) {
  static final int VERSION = 1;
  private static final int VERSION_AT = 16;
  private static final int CHECKSUM_AT = 20;
  private static final int FROZEN = 1;
  private static final long MAX_SIZE_BYTES = 1L << 60;
  private static final int HASH_BYTES = 32;
  private static final String IMPOSSIBLE = "its header has an impossible value";
  private static final List<BaseName.Kind> KINDS = List.of(BaseName.Kind.values());

  ByteBuffer encode() {
    ByteBuffer block = ByteBuffer.allocate(RedoLog.BLOCK_BYTES).put(ImageMagic.bytes());
    block.putInt(VERSION).putInt(0).putInt(frozen ? FROZEN : 0).putInt(KINDS.indexOf(base.kind()));
    block.putLong(sizeBytes).putLong(entries);
    block.put(HexFormat.of().parseHex(hash)).put(HexFormat.of().parseHex(base.hash()));
    for (String text : List.of(base.name(), base.absolute(), base.stamp())) {
      byte[] bytes = text.getBytes(UTF_8);
      if (bytes.length > 1800) {
        throw new UserException(
            "the base's path is longer than 1,800 bytes; move it to a shorter one");
      }
      block.putChar((char) bytes.length).put(bytes);
    }
    return block.clear().putInt(CHECKSUM_AT, checksum(block));
  }

  static Header read(Path file) throws IOException {
    if (!Files.exists(file)) {
      throw new UserException(
          "there is no image "
              + file
              + "; check the path, or make one with 'fermata image create'");
    } else if (!ImageMagic.isImage(file)) {
      throw new UserException(
          file
              + " is not a Fermata image; to use a raw file as a base, see 'fermata image branch'");
    }
    ByteBuffer block = LockedFile.peek(file, RedoLog.BLOCK_BYTES);
    if (Integer.compareUnsigned(block.getInt(VERSION_AT), VERSION) > 0) {
      throw new UserException(
          "%s is an image of version %s, and this Fermata reads version %d; use a newer Fermata"
              .formatted(file, Integer.toUnsignedString(block.getInt(VERSION_AT)), VERSION));
    }
    int stored = block.getInt(CHECKSUM_AT);
    if (stored != checksum(block.putInt(CHECKSUM_AT, 0))) {
      throw damaged(file, "its header fails its checksum");
    }
    try {
      int flags = block.position(CHECKSUM_AT + Integer.BYTES).getInt();
      BaseName.Kind kind = KINDS.get(block.getInt());
      long sizeBytes = Objects.checkIndex(block.getLong(), MAX_SIZE_BYTES + 1);
      long entries = Objects.checkIndex(block.getLong(), RedoLog.MAX_ENTRIES);
      if ((flags & ~FROZEN) != 0 || sizeBytes == 0 || sizeBytes % 512 != 0) {
        throw damaged(file, IMPOSSIBLE);
      }
      String hash = HexFormat.of().formatHex(take(block, HASH_BYTES));
      String baseHash = HexFormat.of().formatHex(take(block, HASH_BYTES));
      String name = text(block);
      return new Header(
          sizeBytes,
          new BaseName(kind, name, text(block), baseHash, text(block)),
          flags == FROZEN,
          entries,
          hash);
    } catch (IndexOutOfBoundsException | BufferUnderflowException e) {
      throw damaged(file, IMPOSSIBLE);
    }
  }

  /** An image has its base's size. Takes that of a base whose hash is right. */
  void checkSize(Path file, long baseBytes) {
    if (baseBytes != sizeBytes) {
      throw damaged(file, "its size is not its base's");
    }
  }

  static UserException damaged(Path file, String how) {
    return new UserException(describeDamage(file, how));
  }

  static String describeDamage(Path file, String how) {
    return "the image " + file + " is damaged: " + how + "; restore it from a copy";
  }

  private static byte[] take(ByteBuffer block, int count) {
    byte[] bytes = new byte[count];
    block.get(bytes);
    return bytes;
  }

  private static String text(ByteBuffer block) {
    return new String(take(block, block.getChar()), UTF_8);
  }

  private static int checksum(ByteBuffer block) {
    CRC32C crc = new CRC32C();
    crc.update(block.duplicate().clear());
    return (int) crc.getValue();
  }
}
