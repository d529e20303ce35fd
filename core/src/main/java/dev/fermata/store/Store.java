package dev.fermata.store;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * A disk's bytes. What was never written, or was discarded, reads as zeros. The caller keeps within
 * the device's size, and uses one thread at a time.
 */
public interface Store extends Closeable {
  /** Fills the buffer's remaining space. */
  void read(long offsetBytes, ByteBuffer into) throws IOException;

  /**
   * Takes the buffer's remaining bytes. In a lasting store they now survive this process's death.
   */
  void write(long offsetBytes, ByteBuffer from) throws IOException;

  void discard(long offsetBytes, long lengthBytes) throws IOException;

  /** Returns whether every byte is zero. */
  boolean isBlank() throws IOException;
}
