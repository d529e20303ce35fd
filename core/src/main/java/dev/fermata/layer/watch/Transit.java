package dev.fermata.layer.watch;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;

/**
 * Contents that were in a file's inode, and have yet to be seen again.
 *
 * <p>When a file outgrows its inode, ext4 empties the inode, allocates a block and writes it, and a
 * commit may fall between any two of those. Meanwhile the disk does not have the contents at all.
 */
final class Transit {
  private record Contents(ByteBuffer bytes, long sinceNs) {}

  /** The oldest comes first. */
  private final LinkedHashMap<Node, Contents> files = new LinkedHashMap<>();

  void begin(Node node, ByteBuffer bytes, long nowNs) {
    files.putIfAbsent(node, new Contents(bytes, nowNs));
  }

  boolean has(Node node) {
    return files.containsKey(node);
  }

  boolean isEmpty() {
    return files.isEmpty();
  }

  private ByteBuffer bytesOf(Node node) {
    return requireNonNull(files.get(node)).bytes();
  }

  /** Expects no more than a truncation has left, which is reported by itself. */
  void shorten(Node node, int mostBytes) {
    bytesOf(node).limit(Math.min(bytesOf(node).limit(), mostBytes));
  }

  boolean matches(Node node, ByteBuffer firstBlock) {
    return bytesOf(node).equals(firstBlock.slice(0, bytesOf(node).limit()));
  }

  void end(Node node) {
    files.remove(node);
  }

  /** Gives up on the files whose contents left before a time. */
  List<Node> takeBefore(long timeNs) {
    List<Node> lost = new ArrayList<>(0);
    while (!files.isEmpty() && requireNonNull(files.firstEntry()).getValue().sinceNs() < timeNs) {
      lost.add(requireNonNull(files.pollFirstEntry()).getKey());
    }
    return lost;
  }
}
