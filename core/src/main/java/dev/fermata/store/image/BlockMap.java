package dev.fermata.store.image;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Where each block's newest version is, in all the logs of a chain at once, so that a read costs
 * the same at any depth. A place is a log's number and a slot; a later write has a greater one.
 */
final class BlockMap {
  /** The place of a block that no log has. */
  static final long NONE = 0;

  private static final int PAGE_BLOCKS = 64;

  private static final class Page {
    final long[] places = new long[PAGE_BLOCKS];
    final int[] checksums = new int[PAGE_BLOCKS];
  }

  private final NavigableMap<Long, Page> pages = new TreeMap<>();

  /** The ranges in which the base is hidden, each by its first block and its end. */
  private final NavigableMap<Long, Long> zeroed = new TreeMap<>();

  private long latestNumber = -1;
  private @Nullable Page latest;

  static int logOf(long place) {
    return (int) (place / RedoLog.MAX_ENTRIES) - 1;
  }

  static long slotOf(long place) {
    return place % RedoLog.MAX_ENTRIES;
  }

  /** Returns what takes the entries of a chain's log with this number. */
  RedoLog.Visitor visitor(int log) {
    return (kind, block, value, slot) -> {
      if (kind == RedoLog.Kind.DATA) {
        put(block, (log + 1) * RedoLog.MAX_ENTRIES + slot, value);
      } else if (kind == RedoLog.Kind.ZEROS) {
        zero(block, block + value);
      }
    };
  }

  private @Nullable Page page(long block) {
    if (block / PAGE_BLOCKS != latestNumber) {
      latestNumber = block / PAGE_BLOCKS;
      latest = pages.get(latestNumber);
    }
    return latest;
  }

  private void put(long block, long place, int checksum) {
    Page page = page(block);
    if (page == null) {
      page = new Page();
      pages.put(latestNumber, page);
      latest = page;
    }
    page.places[(int) (block % PAGE_BLOCKS)] = place;
    page.checksums[(int) (block % PAGE_BLOCKS)] = checksum;
  }

  void zero(long first, long end) {
    pages
        .subMap(first / PAGE_BLOCKS, Math.ceilDiv(end, PAGE_BLOCKS))
        .entrySet()
        .removeIf(page -> {
          int from = Math.clamp(first - page.getKey() * PAGE_BLOCKS, 0, PAGE_BLOCKS);
          int to = Math.clamp(end - page.getKey() * PAGE_BLOCKS, 0, PAGE_BLOCKS);
          Arrays.fill(page.getValue().places, from, to, NONE);
          return to - from == PAGE_BLOCKS;
        });
    latestNumber = -1;
    Map.Entry<Long, Long> before = zeroed.floorEntry(first);
    long start = before != null && before.getValue() >= first ? before.getKey() : first;
    NavigableMap<Long, Long> joined = zeroed.subMap(start, true, end, true);
    long stop = joined.isEmpty() ? end : Math.max(end, joined.lastEntry().getValue());
    joined.clear();
    zeroed.put(start, stop);
  }

  long place(long block) {
    Page page = page(block);
    return page == null ? NONE : page.places[(int) (block % PAGE_BLOCKS)];
  }

  int checksum(long block) {
    return requireNonNull(page(block)).checksums[(int) (block % PAGE_BLOCKS)];
  }

  /** Returns the first block from this one on at which the base is not hidden by zeros. */
  long skipZeroed(long block) {
    Map.Entry<Long, Long> range = zeroed.isEmpty() ? null : zeroed.floorEntry(block);
    return range == null ? block : Math.max(block, range.getValue());
  }

  /** Returns the first block from this one on that a log has, or {@link Long#MAX_VALUE}. */
  long nextMapped(long block) {
    if (place(block) != NONE) {
      return block;
    }
    for (Map.Entry<Long, Page> page : pages.tailMap(block / PAGE_BLOCKS).entrySet()) {
      long first = page.getKey() * PAGE_BLOCKS;
      for (int i = (int) Math.max(0, block - first); i < PAGE_BLOCKS; i++) {
        if (page.getValue().places[i] != NONE) {
          return first + i;
        }
      }
    }
    return Long.MAX_VALUE;
  }

  Map<Long, Long> zeroedRanges() {
    return zeroed;
  }
}
