package dev.fermata.store.ext;

import java.nio.ByteBuffer;

/**
 * Where a block group's bitmaps and inodes are. The last three components count only in a file
 * system whose descriptors have checksums.
 *
 * @param unusedInodes how many at the table's end have never been written
 */
public record GroupDescriptor(
    long blockBitmap,
    long inodeBitmap,
    long inodeTable,
    long freeClusters,
    boolean bitmapIsUnwritten,
    boolean tableIsUnwritten,
    long unusedInodes) {
  private static final int BLOCK_BITMAP = 0x0;
  private static final int INODE_BITMAP = 0x4;
  private static final int INODE_TABLE = 0x8;
  private static final int FREE_BLOCKS = 0xc;
  private static final int FLAGS = 0x12;
  private static final int ITABLE_UNUSED = 0x1c;
  private static final int ITABLE_UNUSED_HI = 0x32;

  /** How far the high half of most fields lies behind the low one. */
  private static final int HI = 0x20;

  private static final int INODE_UNINIT = 0x1;
  private static final int BLOCK_UNINIT = 0x2;

  /** Reads the one at an offset in its block. */
  public static GroupDescriptor at(ByteBuffer block, int at, int descriptorBytes) {
    boolean wide = descriptorBytes >= 64;
    return new GroupDescriptor(
        blockNumber(block, at + BLOCK_BITMAP, wide),
        blockNumber(block, at + INODE_BITMAP, wide),
        blockNumber(block, at + INODE_TABLE, wide),
        count(block, at + FREE_BLOCKS, at + FREE_BLOCKS + HI, wide),
        (block.getChar(at + FLAGS) & BLOCK_UNINIT) != 0,
        (block.getChar(at + FLAGS) & INODE_UNINIT) != 0,
        count(block, at + ITABLE_UNUSED, at + ITABLE_UNUSED_HI, wide));
  }

  private static long blockNumber(ByteBuffer block, int at, boolean wide) {
    return Integer.toUnsignedLong(block.getInt(at))
        | (wide ? (long) block.getInt(at + HI) << 32 : 0);
  }

  private static long count(ByteBuffer block, int lowAt, int highAt, boolean wide) {
    return block.getChar(lowAt) | (wide ? (long) block.getChar(highAt) << 16 : 0);
  }
}
