package dev.fermata.store;

import java.nio.ByteBuffer;

/** Writes and recognises runs of zero bytes. */
public final class Zeros {
  static final int BLOCK_BYTES = 1 << 20;

  private static final byte[] BLOCK = new byte[BLOCK_BYTES];

  private Zeros() {}

  /** Puts so many zeros into the buffer. */
  public static void put(ByteBuffer into, int count) {
    for (int left = count; left > 0; left -= BLOCK_BYTES) {
      into.put(BLOCK, 0, Math.min(left, BLOCK_BYTES));
    }
  }

  /** Returns whether the remaining bytes, at most {@link #BLOCK_BYTES}, are all zero. */
  public static boolean areAll(ByteBuffer bytes) {
    return bytes.equals(ByteBuffer.wrap(BLOCK, 0, bytes.remaining()));
  }
}
