package dev.fermata.store.ext;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * An extended attribute in an inode's body.
 *
 * @param prefix the index that stands for the start of its name
 * @param valueInode the inode that has the value, or 0 if {@code value} does
 */
public record Attribute(int prefix, String name, int valueInode, ByteBuffer value) {
  private static final int MAGIC = 0xea020000;
  private static final int FIRST_ENTRY = 4;
  private static final int PREFIX_SYSTEM = 7;

  private static final int NAME_INDEX = 0x1;
  private static final int VALUE_OFFSET = 0x2;
  private static final int VALUE_INODE = 0x4;
  private static final int VALUE_SIZE = 0x8;
  private static final int NAME = 0x10;

  /** Reads the space behind an inode's fields. */
  static List<Attribute> allIn(ByteBuffer space) throws Corruption {
    List<Attribute> found = new ArrayList<>();
    if (space.limit() < FIRST_ENTRY || space.getInt(0) != MAGIC) {
      return found;
    }
    for (int at = FIRST_ENTRY; at + Integer.BYTES <= space.limit() && space.getInt(at) != 0; ) {
      byte[] name = new byte[space.get(at) & 0xff];
      Corruption.unless(
          at + NAME + name.length <= space.limit(), "an attribute's name runs past its inode");
      space.get(at + NAME, name);
      int valueInode = space.getInt(at + VALUE_INODE);
      int valueBytes = valueInode == 0 ? space.getInt(at + VALUE_SIZE) : 0;
      int valueAt = valueBytes == 0 ? 0 : FIRST_ENTRY + space.getChar(at + VALUE_OFFSET);
      Corruption.unless(
          valueBytes >= 0 && valueBytes <= space.limit() - valueAt,
          "an attribute's value runs past its inode");
      found.add(
          new Attribute(
              space.get(at + NAME_INDEX) & 0xff,
              new String(name, ISO_8859_1),
              valueInode,
              space.slice(valueAt, valueBytes)));
      at += NAME + Math.ceilDiv(name.length, Integer.BYTES) * Integer.BYTES;
    }
    return found;
  }

  /** Returns whether it is {@code system.data}, in which a small file's contents go on. */
  boolean isInlineData() {
    return prefix == PREFIX_SYSTEM && name.equals("data");
  }
}
