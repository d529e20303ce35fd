package dev.fermata.layer.watch;

import java.nio.ByteBuffer;

/**
 * Which bytes of an append-only file may no longer change.
 *
 * <p>A size can reach the disk before the data that it covers. So beyond what the file held at
 * first, the zeros at a block's end may be filled in. Without a journal even a new block's stale
 * contents may be, until the kernel has surely written back.
 */
final class Growth {
  private final long firstBytes;
  private long settledBytes;
  private long pendingBytes;
  private long pendingSinceNs;

  Growth(long sizeBytes, boolean journalled) {
    firstBytes = sizeBytes;
    settledBytes = journalled ? Long.MAX_VALUE : sizeBytes;
    pendingBytes = settledBytes;
  }

  void sized(long sizeBytes, long nowNs) {
    settle(nowNs);
    if (pendingBytes == settledBytes && sizeBytes > settledBytes) {
      pendingBytes = sizeBytes;
      pendingSinceNs = nowNs;
    }
  }

  private void settle(long nowNs) {
    settledBytes = nowNs - pendingSinceNs >= Tracker.WRITE_BACK_NS ? pendingBytes : settledBytes;
  }

  /** Returns whether the block at this offset of the file may go from one content to the other. */
  boolean allows(long offsetBytes, ByteBuffer was, ByteBuffer now, long nowNs) {
    settle(nowNs);
    int kept = offsetBytes < settledBytes ? was.limit() : 0;
    while (kept > Math.max(0, firstBytes - offsetBytes) && was.get(kept - 1) == 0) {
      kept--;
    }
    return was.slice(0, kept).equals(now.slice(0, kept));
  }
}
