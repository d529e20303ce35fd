package dev.fermata.layer.watch;

import dev.fermata.store.ext.Corruption;
import dev.fermata.store.ext.Volume;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Griffin's watched block table: which files each block of a file system matters to. */
final class WatchTable {
  /** No entry crosses a multiple of this, so a look-up need search back no further. */
  private static final int BUCKET_BLOCKS = 128;

  private static final int MAX_ENTRIES = 4_000_000;

  enum Role {
    /** Shared, and {@code index} is its first inode's number. */
    INODES,
    /** Shared. */
    DESCRIPTORS,
    /** Part of a block map. */
    MAP,
    ATTRIBUTES,
    DIRECTORY,
    /** {@code index} is its place in the file. */
    DATA
  }

  /** Blocks in a row. {@code next} links those of one node. */
  record Entry(
      long block,
      int count,
      int serial,
      Role role,
      long index,
      @Nullable Node node,
      @Nullable Entry next) {}

  private final NavigableSet<Entry> entries =
      new TreeSet<>(Comparator.comparingLong(Entry::block).thenComparingInt(Entry::serial));
  private final NavigableSet<Node> byInode =
      new TreeSet<>(
          Comparator.comparingLong(Node::inodeNumber).thenComparingInt(node -> node.serial));
  private int serials;

  final Transit transit = new Transit();

  private int nextSerial() {
    serials = serials == Integer.MAX_VALUE ? 1 : serials + 1;
    return serials;
  }

  private static Entry key(long block) {
    return new Entry(block, 0, Integer.MIN_VALUE, Role.DATA, 0, null, null);
  }

  /** Returns the entries that overlap the blocks from {@code from} up to {@code to}. */
  List<Entry> overlapping(long from, long to) {
    List<Entry> found = new ArrayList<>(0);
    for (Entry entry : entries.subSet(key(from / BUCKET_BLOCKS * BUCKET_BLOCKS), key(to))) {
      if (entry.block() + entry.count() > from) {
        found.add(entry);
      }
    }
    return found;
  }

  private void checkRoom() throws Corruption {
    if (entries.size() + byInode.size() >= MAX_ENTRIES) {
      throw new Corruption("the rules cover more than the limit of 4,000,000 files and extents");
    }
  }

  void add(Node node, Role role, long block, long count, long index) throws Corruption {
    for (long done = 0; done < count; ) {
      checkRoom();
      int step = (int) Math.min(count - done, BUCKET_BLOCKS - (block + done) % BUCKET_BLOCKS);
      node.blocks =
          new Entry(block + done, step, nextSerial(), role, index + done, node, node.blocks);
      entries.add(node.blocks);
      done += step;
    }
  }

  static List<Entry> blocksOf(Node node) {
    List<Entry> blocks = new ArrayList<>();
    for (Entry entry = node.blocks; entry != null; entry = entry.next()) {
      blocks.add(entry);
    }
    return blocks;
  }

  void dropBlocks(Node node) {
    blocksOf(node).forEach(entries::remove);
    node.blocks = null;
  }

  void bind(Node node, long inode, Volume.InodePlace place) throws Corruption {
    checkRoom();
    entries.add(new Entry(place.block(), 1, -1, Role.INODES, place.firstInBlock(), null, null));
    entries.add(new Entry(place.descriptorBlock(), 1, -2, Role.DESCRIPTORS, 0, null, null));
    node.inode = (int) inode;
    node.serial = nextSerial();
    byInode.add(node);
  }

  /** Stops watching a node and all below it. */
  void release(Node node) {
    node.children().forEach(this::release);
    dropBlocks(node);
    byInode.remove(node);
    node.inode = 0;
    node.growth = null;
    transit.end(node);
  }

  /** Returns the nodes of the inodes from {@code first} to {@code last}. */
  List<Node> withInodes(long first, long last) {
    Node low = new Node(null, new byte[0]);
    low.inode = (int) first;
    Node high = new Node(null, new byte[0]);
    high.inode = (int) Math.min(last, 0xffffffffL);
    high.serial = Integer.MAX_VALUE;
    return List.copyOf(byInode.subSet(low, true, high, true));
  }
}
