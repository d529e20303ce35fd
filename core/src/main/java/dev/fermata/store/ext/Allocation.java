package dev.fermata.store.ext;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * A file system's block bitmaps, proved to cover all that it refers to.
 *
 * <p>No flag can vouch for them: after a power cut any block may be older than the others, the
 * superblock too. So, as in e2fsck's first passes, every group's own blocks and every inode's are
 * looked up in the bitmaps, and every directory entry must lead to an inode that was looked at.
 */
final class Allocation {
  /**
   * @param used a bit for each cluster
   * @param inodes how many at the start of its table may be in use
   */
  private record Group(GroupDescriptor descriptor, BitSet used, long inodes) {}

  private final Superblock superblock;
  private final FreeSpace.Source disk;
  private final List<Group> groups = new ArrayList<>();

  /** Bounds the work by the file system's size, however its structures refer to one another. */
  private long claimsLeft;

  private Allocation(Superblock superblock, FreeSpace.Source disk) {
    this.superblock = superblock;
    this.disk = disk;
    // The blocks that are set aside for growth belong both to their group and to an inode.
    claimsLeft = 2 * superblock.blocks();
  }

  /** Throws a {@link Corruption} at the first thing that does not agree. */
  static Allocation prove(Superblock superblock, FreeSpace.Source disk) throws IOException {
    Corruption.unless(
        superblock.inodes() % superblock.inodesPerGroup() == 0
            && superblock.inodes() / superblock.inodesPerGroup() == superblock.groups(),
        "the numbers of its inodes and groups do not agree");
    Allocation allocation = new Allocation(superblock, disk);
    for (long group = 0; group < superblock.groups(); group++) {
      allocation.load(group);
    }
    for (int group = 0; group < superblock.groups(); group++) {
      allocation.claimLayout(group);
    }
    for (int group = 0; group < superblock.groups(); group++) {
      allocation.checkCount(group);
      allocation.claimInodes(group);
    }
    return allocation;
  }

  boolean isFree(long block) {
    return !groups.get(groupOf(block)).used().get(clusterOf(block));
  }

  private int groupOf(long block) {
    return (int) ((block - superblock.firstDataBlock()) / superblock.blocksPerGroup());
  }

  private int clusterOf(long block) {
    long inGroup = (block - superblock.firstDataBlock()) % superblock.blocksPerGroup();
    return (int) (inGroup >> superblock.clusterShift());
  }

  private int clustersIn(long group) {
    long blocks =
        Math.min(superblock.blocksPerGroup(), superblock.blocks() - superblock.firstBlockOf(group));
    return (int) Math.ceilDiv(blocks, 1L << superblock.clusterShift());
  }

  private boolean hasBitmap(GroupDescriptor descriptor) {
    return !(superblock.hasLazyGroups() && descriptor.bitmapIsUnwritten());
  }

  private void load(long group) throws IOException {
    Volume volume = new Volume(superblock, disk);
    GroupDescriptor descriptor = volume.descriptor(group);
    Corruption.unless(descriptor.blockBitmap() != 0, "a group has no bitmap");
    long inodes = superblock.inodesPerGroup();
    if (superblock.hasLazyGroups()) {
      inodes -= descriptor.tableIsUnwritten() ? inodes : descriptor.unusedInodes();
      Corruption.unless(inodes >= 0, "a group has more unused inodes than inodes");
    }
    BitSet used =
        hasBitmap(descriptor)
            ? BitSet.valueOf(volume.block(descriptor.blockBitmap())).get(0, clustersIn(group))
            : new BitSet(0);
    groups.add(new Group(descriptor, used, inodes));
  }

  private void claimLayout(int group) throws Corruption {
    GroupDescriptor descriptor = groups.get(group).descriptor();
    claim(superblock.firstBlockOf(group), superblock.headerBlocks(group), true);
    claim(descriptor.blockBitmap(), 1, true);
    claim(descriptor.inodeBitmap(), 1, true);
    claim(
        descriptor.inodeTable(),
        Math.ceilDiv(
            superblock.inodesPerGroup() * superblock.inodeBytes(), superblock.blockBytes()),
        true);
  }

  private void checkCount(int group) throws Corruption {
    Corruption.unless(
        clustersIn(group) - groups.get(group).used().cardinality()
            == groups.get(group).descriptor().freeClusters(),
        "a bitmap does not agree with its group's count of free blocks");
  }

  /** Checks that blocks are marked. A bitmap that was never written marks the layout's alone. */
  private void claim(long first, long count, boolean isLayout) throws Corruption {
    Corruption.unless(
        first >= superblock.firstDataBlock() && first <= superblock.blocks() - count,
        "a block number lies outside the file system");
    claimsLeft -= count;
    Corruption.unless(claimsLeft >= 0, "it uses more blocks than it has");
    for (long block = first; block < first + count; ) {
      Group group = groups.get(groupOf(block));
      long end = Math.min(first + count, superblock.firstBlockOf(groupOf(block) + 1L));
      if (isLayout && !hasBitmap(group.descriptor())) {
        group.used().set(clusterOf(block), clusterOf(end - 1) + 1);
      }
      Corruption.unless(
          group.used().nextClearBit(clusterOf(block)) > clusterOf(end - 1),
          "a bitmap calls a block free that is in use");
      block = end;
    }
  }

  private void claimInodes(int number) throws IOException {
    Group group = groups.get(number);
    int size = superblock.inodeBytes();
    int perBlock = superblock.blockBytes() / size;
    long tableAt = superblock.offsetOf(group.descriptor().inodeTable());
    for (long first = 0; ; first += perBlock) {
      first = (disk.skipZeros(tableAt + first * size) - tableAt) / size / perBlock * perBlock;
      if (first >= group.inodes()) {
        return;
      }
      ByteBuffer block = disk.get(tableAt + first * size, superblock.blockBytes());
      for (int i = 0; i < Math.min(perBlock, group.inodes() - first); i++) {
        Inode inode = new Inode(block.slice(i * size, size));
        if (number == 0 && first + i + 1 == Inode.BAD_BLOCKS) {
          claimFile(inode.asFile());
        } else if (inode.links() > 0) {
          claimFile(inode);
        }
      }
    }
  }

  private void claimFile(Inode inode) throws IOException {
    Corruption.unless(inode.hasKnownType(), "an inode is of no known type");
    Volume volume = new Volume(superblock, disk);
    List<Volume.Extent> unread = new ArrayList<>();
    List<Volume.Extent> extents =
        new BlockWalk(volume, block -> unread.add(new Volume.Extent(0, block, 1)), unread::add)
            .walk(inode);
    for (List<Volume.Extent> part : List.of(extents, unread)) {
      for (Volume.Extent extent : part) {
        claim(extent.block(), extent.count(), false);
      }
    }
    if (inode.attributeBlock() != 0) {
      claimsLeft++; // Files share these.
      claim(inode.attributeBlock(), 1, false);
    }
    if (inode.isDirectory()) {
      volume.list(inode, extents, (_, number) -> checkWasSeen(number));
    }
  }

  /** Linux and e2fsck both follow a name into the part of a table that is said to be unused. */
  private void checkWasSeen(long inode) throws Corruption {
    Corruption.unless(
        inode >= 1
            && inode <= superblock.inodes()
            && (inode - 1) % superblock.inodesPerGroup()
                < groups.get((int) ((inode - 1) / superblock.inodesPerGroup())).inodes(),
        "a directory names an inode that its group calls unused");
  }
}
