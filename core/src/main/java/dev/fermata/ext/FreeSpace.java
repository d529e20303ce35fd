package dev.fermata.ext;

import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;

/** Says which of a disk's bytes its ext2, ext3 and ext4 file systems surely do not use. */
public final class FreeSpace {
  public static final FreeSpace NONE = new FreeSpace((_, _) -> {}, _ -> 0);

  /** The ages of writes are known for blocks of this size. */
  private static final int AGE_BYTES = 4096;

  private final Bytes disk;
  private final LongUnaryOperator writtenAt;
  private final List<Superblock> systems = new ArrayList<>();

  // The group that was asked about last.
  private long groupStartBytes = -1;
  private BitSet free = new BitSet();
  private long bitmapWrittenAt;

  private FreeSpace(Bytes disk, LongUnaryOperator writtenAt) {
    this.disk = disk;
    this.writtenAt = writtenAt;
  }

  /** Takes, for an offset, a number that is greater the later it was last written. */
  public static FreeSpace of(
      Bytes disk, long sizeBytes, LongUnaryOperator writtenAt, Consumer<String> notes)
      throws IOException {
    FreeSpace space = new FreeSpace(disk, writtenAt);
    for (int sectorBytes : new int[] {512, 4096}) {
      for (Partition partition :
          space.systems.isEmpty()
              ? Partition.find(disk, sizeBytes, sectorBytes)
              : List.<Partition>of()) {
        try {
          Superblock.read(disk, partition).ifPresent(space.systems::add);
        } catch (Corruption e) {
          notes.accept("free blocks are kept, since " + e.getMessage());
        }
      }
    }
    if (space.systems.removeIf(system -> !hasUsableBitmaps(system))) {
      notes.accept(
          "free blocks are kept, since the file system was not unmounted cleanly; mount it once, or run e2fsck, and merge again");
    }
    return space;
  }

  /**
   * Allocations that are only in a journal do not show, nor can small blocks' ages be told apart.
   */
  private static boolean hasUsableBitmaps(Superblock system) {
    return !system.needsRepair()
        && (system.isClean()
            || (system.blockBytes() == AGE_BYTES && system.offsetOf(0) % AGE_BYTES == 0));
  }

  /** Returns whether all of the range is free. It is quickest in ascending order. */
  public boolean covers(long offsetBytes, int lengthBytes) throws IOException {
    for (Superblock system : systems) {
      if (offsetBytes >= system.offsetOf(system.firstDataBlock())
          && offsetBytes + lengthBytes <= system.offsetOf(system.blocks())) {
        long last = (offsetBytes + lengthBytes - 1 - system.offsetOf(0)) / system.blockBytes();
        for (long block = (offsetBytes - system.offsetOf(0)) / system.blockBytes();
            block <= last;
            block++) {
          if (!isFree(system, block - system.firstDataBlock())
              || writtenAt.applyAsLong(offsetBytes) > bitmapWrittenAt) {
            return false;
          }
        }
        return true;
      }
    }
    return false;
  }

  private boolean isFree(Superblock system, long index) throws IOException {
    long group = index / system.blocksPerGroup();
    if (groupStartBytes != system.offsetOf(group * system.blocksPerGroup())) {
      groupStartBytes = system.offsetOf(group * system.blocksPerGroup());
      try {
        load(system, group);
      } catch (Corruption e) {
        free.clear();
      }
    }
    return free.get((int) (index % system.blocksPerGroup() >> system.clusterShift()));
  }

  private void load(Superblock system, long group) throws IOException {
    Volume volume = new Volume(system, disk);
    GroupDescriptor descriptor = volume.descriptor(group);
    long blocks =
        Math.min(
            system.blocksPerGroup(),
            system.blocks() - system.firstDataBlock() - group * system.blocksPerGroup());
    int clusters = (int) Math.ceilDiv(blocks, 1L << system.clusterShift());
    free = BitSet.valueOf(volume.block(descriptor.blockBitmap())).get(0, clusters);
    free.flip(0, clusters);
    bitmapWrittenAt = writtenAt.applyAsLong(system.offsetOf(descriptor.blockBitmap()));
    if (descriptor.bitmapIsUnwritten()
        || (system.isClean() && free.cardinality() != descriptor.freeClusters())) {
      free.clear();
    }
  }
}
