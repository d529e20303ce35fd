package dev.fermata.watch;

import dev.fermata.ext.Inode;
import dev.fermata.ext.Volume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Griffin's access check functions: compares a file before a write and after it. */
record Judge(Volume before, Volume after, long nowNs, Findings findings) {
  /** Takes the file's block with this index, and where it was and is; -1 for a hole. */
  void compareData(Node node, long index, long wasAt, long nowAt) throws IOException {
    ByteBuffer was = before.block(wasAt);
    ByteBuffer now = nowAt < 0 ? ByteBuffer.allocate(was.limit()) : after.block(nowAt);
    if (was.equals(now)) {
      return;
    } else if (node.has(Node.CHANGE)) {
      findings.report(node, "contents changed");
    } else if (node.growth != null && !node.growth.allows(index * was.limit(), was, now, nowNs)) {
      findings.report(node, "overwritten, though append-only");
    }
  }

  void compareAttributes(Node node, long block) throws IOException {
    // The header has a count of the files that share the block, and a checksum.
    if (!before.block(block).position(32).equals(after.block(block).position(32))) {
      findings.report(node, "extended attributes changed");
    }
  }

  /** Access times and change times do not count. */
  void compareInodes(Node node, Inode was, Inode now) {
    if (!node.isGuarded()) {
      return;
    } else if (!was.permissions().equals(now.permissions())) {
      findings.report(node, "mode, owner or flags changed");
    }
    if (now.isDirectory()) {
      return;
    } else if (!node.has(Node.CHANGE)) {
      if (now.sizeBytes() < was.sizeBytes()) {
        findings.report(node, "truncated, though append-only");
      }
      return;
    }
    if (was.sizeBytes() != now.sizeBytes()) {
      findings.report(node, "size changed from " + was.sizeBytes() + " to " + now.sizeBytes());
    } else if (!was.hasBlocks() && !was.map().equals(now.map())) {
      findings.report(node, "contents changed");
    } else if (was.modified() != now.modified()) {
      findings.report(node, "modification time changed");
    }
    if (was.links() != now.links()) {
      findings.report(node, "links changed from " + was.links() + " to " + now.links());
    }
    if (was.attributeBlock() != now.attributeBlock()
        || !was.ownAttributes().equals(now.ownAttributes())) {
      findings.report(node, "extended attributes changed");
    }
  }

  /** Blocks may move, as in defragmenting, as long as their contents go with them. */
  void compareMaps(Node node, List<Volume.Extent> extents, boolean sameSize) throws IOException {
    NavigableMap<Long, Volume.Extent> byIndex = new TreeMap<>();
    extents.forEach(extent -> byIndex.put(extent.logical(), extent));
    long stillMapped = 0;
    for (WatchTable.Entry old : WatchTable.blocksOf(node)) {
      for (int i = 0; old.role() == WatchTable.Role.DATA && i < old.count(); i++) {
        Map.Entry<Long, Volume.Extent> found = byIndex.floorEntry(old.index() + i);
        long within = found == null ? 0 : old.index() + i - found.getKey();
        long nowAt =
            found == null || within >= found.getValue().count()
                ? -1
                : found.getValue().block() + within;
        stillMapped += nowAt < 0 ? 0 : 1;
        if (nowAt != old.block() + i) {
          compareData(node, old.index() + i, old.block() + i, nowAt);
        }
      }
    }
    if (sameSize
        && node.has(Node.CHANGE)
        && extents.stream().mapToLong(Volume.Extent::count).sum() > stillMapped) {
      findings.report(node, "contents changed");
    }
  }
}
