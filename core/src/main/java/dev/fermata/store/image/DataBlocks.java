package dev.fermata.store.image;

import dev.fermata.store.Zeros;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Walks the blocks of a disk that are not all zeros, in order. */
final class DataBlocks {
  private static final int STEP_BLOCKS = 64;

  interface Action {
    void accept(long block, ByteBuffer data) throws IOException;
  }

  private final Base disk;
  private final ByteBuffer step = ByteBuffer.allocate(STEP_BLOCKS * RedoLog.BLOCK_BYTES).limit(0);
  private ByteBuffer data = step;
  private long block = -1;

  DataBlocks(Base disk) {
    this.disk = disk;
  }

  static void forEach(Base disk, Action action) throws IOException {
    for (DataBlocks blocks = new DataBlocks(disk); blocks.advance(); ) {
      action.accept(blocks.block, blocks.data);
    }
  }

  /** Moves to the next one, and returns false if there is none. */
  boolean advance() throws IOException {
    long end = Math.ceilDiv(disk.sizeBytes(), RedoLog.BLOCK_BYTES);
    do {
      block++;
      if (!step.hasRemaining()) {
        block = disk.skipZeros(block * RedoLog.BLOCK_BYTES) / RedoLog.BLOCK_BYTES;
        if (block >= end) {
          return false;
        }
        disk.read(
            block * RedoLog.BLOCK_BYTES,
            step.clear().limit((int) Math.min(STEP_BLOCKS, end - block) * RedoLog.BLOCK_BYTES));
        step.flip();
      }
      data = step.slice(step.position(), RedoLog.BLOCK_BYTES);
      step.position(step.position() + RedoLog.BLOCK_BYTES);
    } while (Zeros.areAll(data));
    return true;
  }
}
