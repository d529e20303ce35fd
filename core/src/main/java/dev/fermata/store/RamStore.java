package dev.fermata.store;

import dev.fermata.config.MemoryLimit;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Keeps the written pages on the Java heap. */
public final class RamStore implements Store {
  private static final int PAGE_BYTES = 16 << 10;

  /** Heap that is left for the rest of the program. */
  private static final long RESERVE_BYTES =
      Math.min(128 << 20, Runtime.getRuntime().maxMemory() / 2);

  private final NavigableMap<Long, byte[]> pages = new TreeMap<>();

  @Override
  public void read(long offsetBytes, ByteBuffer into) {
    for (long at = offsetBytes; into.hasRemaining(); ) {
      int within = (int) (at % PAGE_BYTES);
      int count = Math.min(into.remaining(), PAGE_BYTES - within);
      byte[] page = pages.get(at / PAGE_BYTES);
      if (page == null) {
        Zeros.put(into, count);
      } else {
        into.put(page, within, count);
      }
      at += count;
    }
  }

  @Override
  public void write(long offsetBytes, ByteBuffer from) throws IOException {
    for (long at = offsetBytes; from.hasRemaining(); ) {
      int within = (int) (at % PAGE_BYTES);
      int count = Math.min(from.remaining(), PAGE_BYTES - within);
      from.get(pageForWriting(at / PAGE_BYTES), within, count);
      at += count;
    }
  }

  private byte[] pageForWriting(long index) throws IOException {
    byte[] page = pages.get(index);
    if (page == null) {
      Runtime heap = Runtime.getRuntime();
      if (heap.maxMemory() - heap.totalMemory() + heap.freeMemory() < RESERVE_BYTES) {
        throw StoreFailure.full(
            "store=ram has filled "
                + MemoryLimit.describeHeap()
                + "; store=temp has no such limit");
      }
      page = new byte[PAGE_BYTES];
      pages.put(index, page);
    }
    return page;
  }

  @Override
  public void discard(long offsetBytes, long lengthBytes) {
    long end = offsetBytes + lengthBytes;
    Iterator<Map.Entry<Long, byte[]>> touched =
        pages.subMap(offsetBytes / PAGE_BYTES, Math.ceilDiv(end, PAGE_BYTES)).entrySet().iterator();
    while (touched.hasNext()) {
      Map.Entry<Long, byte[]> page = touched.next();
      long start = page.getKey() * PAGE_BYTES;
      int from = Math.clamp(offsetBytes - start, 0, PAGE_BYTES);
      int to = Math.clamp(end - start, 0, PAGE_BYTES);
      if (to - from == PAGE_BYTES) {
        touched.remove();
      } else {
        Arrays.fill(page.getValue(), from, to, (byte) 0);
      }
    }
  }

  @Override
  public long skipZeros(long offsetBytes) {
    Long next = pages.ceilingKey(offsetBytes / PAGE_BYTES);
    return next == null ? Long.MAX_VALUE : Math.max(offsetBytes, next * PAGE_BYTES);
  }

  @Override
  public boolean isBlank() {
    return pages.values().stream().allMatch(page -> Zeros.areAll(ByteBuffer.wrap(page)));
  }

  @Override
  public void close() {
    pages.clear();
  }
}
