package dev.fermata.store.ext;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** Follows one inode's extent tree or indirect blocks. */
final class BlockWalk {
  private static final int EXTENT_MAGIC = 0xf30a;
  private static final int EXTENT_BYTES = 12;
  private static final int MAX_DEPTH = 5;

  /** An extent with a greater length is allocated but unwritten, and reads as zeros. */
  private static final int LONGEST_WRITTEN = 32_768;

  private static final int DIRECT_POINTERS = 12;

  private final Volume volume;
  private final LongConsumer mapBlocks;
  private final Consumer<Volume.Extent> unwritten;
  private final Set<Long> visited = new HashSet<>();
  private final List<Volume.Extent> extents = new ArrayList<>();

  BlockWalk(Volume volume, LongConsumer mapBlocks, Consumer<Volume.Extent> unwritten) {
    this.volume = volume;
    this.mapBlocks = mapBlocks;
    this.unwritten = unwritten;
  }

  List<Volume.Extent> walk(Inode inode) throws IOException {
    if (inode.hasBlocks() && inode.hasExtents()) {
      walkTree(inode.map(), MAX_DEPTH);
    } else if (inode.hasBlocks()) {
      long logical = 0;
      for (int i = 0; i < Inode.MAP_BYTES / Integer.BYTES; i++) {
        logical +=
            walkPointer(
                inode.map().getInt(i * Integer.BYTES),
                Math.max(0, i + 1 - DIRECT_POINTERS),
                logical);
      }
    }
    return extents;
  }

  private ByteBuffer mapBlock(long number) throws IOException {
    volume.checkRange(number, 1);
    Corruption.unless(visited.add(number), "a block map refers to itself");
    mapBlocks.accept(number);
    return volume.block(number);
  }

  private void walkTree(ByteBuffer node, int mostDepth) throws IOException {
    int entries = node.getChar(2);
    int depth = node.getChar(6);
    Corruption.unless(
        node.getChar(0) == EXTENT_MAGIC
            && depth <= mostDepth
            && (entries + 1) * EXTENT_BYTES <= node.limit(),
        "an extent tree has a bad header");
    for (int at = EXTENT_BYTES; at <= entries * EXTENT_BYTES; at += EXTENT_BYTES) {
      if (depth > 0) {
        walkTree(
            mapBlock(
                Integer.toUnsignedLong(node.getInt(at + 4)) | (long) node.getChar(at + 8) << 32),
            depth - 1);
        continue;
      }
      long logical = Integer.toUnsignedLong(node.getInt(at));
      long block = (long) node.getChar(at + 6) << 32 | Integer.toUnsignedLong(node.getInt(at + 8));
      int length = node.getChar(at + 4);
      if (length <= LONGEST_WRITTEN) {
        add(logical, block, length);
      } else {
        volume.spend(1);
        unwritten.accept(new Volume.Extent(logical, block, length - LONGEST_WRITTEN));
      }
    }
  }

  /** Returns how many blocks of the file a pointer of this level spans. */
  private long walkPointer(int pointer, int level, long logical) throws IOException {
    int perBlock = volume.superblock().blockBytes() / Integer.BYTES;
    if (pointer != 0 && level == 0) {
      add(logical, Integer.toUnsignedLong(pointer), 1);
    } else if (pointer != 0) {
      ByteBuffer pointers = mapBlock(Integer.toUnsignedLong(pointer));
      for (long next = logical; pointers.hasRemaining(); ) {
        next += walkPointer(pointers.getInt(), level - 1, next);
      }
    }
    return Math.powExact((long) perBlock, level);
  }

  private void add(long logical, long block, long count) throws Corruption {
    volume.checkRange(block, count);
    Volume.Extent last = extents.isEmpty() ? new Volume.Extent(0, -1, 0) : extents.getLast();
    Corruption.unless(
        count > 0 && logical >= last.logical() + last.count(), "a file's extents are out of order");
    if (logical == last.logical() + last.count() && block == last.block() + last.count()) {
      extents.set(
          extents.size() - 1,
          new Volume.Extent(last.logical(), last.block(), last.count() + count));
    } else {
      volume.spend(1);
      extents.add(new Volume.Extent(logical, block, count));
    }
  }
}
