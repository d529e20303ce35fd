package dev.fermata.ext;

import java.nio.ByteBuffer;

/** Where a block group's bitmap and inodes are. */
public record GroupDescriptor(
    long blockBitmap, long inodeTable, long freeClusters, boolean bitmapIsUnwritten) {
  private static final int BLOCK_UNINIT = 0x2;

  /** Reads the one at an offset in its block. */
  public static GroupDescriptor at(ByteBuffer block, int at, int descriptorBytes) {
    boolean wide = descriptorBytes >= 64;
    return new GroupDescriptor(
        Integer.toUnsignedLong(block.getInt(at))
            | (wide ? (long) block.getInt(at + 0x20) << 32 : 0),
        Integer.toUnsignedLong(block.getInt(at + 0x8))
            | (wide ? (long) block.getInt(at + 0x28) << 32 : 0),
        block.getChar(at + 0xc) | (wide ? (long) block.getChar(at + 0x2c) << 16 : 0),
        (block.getChar(at + 0x12) & BLOCK_UNINIT) != 0);
  }
}
