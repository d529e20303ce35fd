package dev.fermata.store;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** One host file that holds a disk's bytes at their own offsets. Past its end it reads as zeros. */
public final class SparseFile implements Store {
  private final FileChannel channel;
  private final Holes holes;

  /** Takes over a channel that is open on the file. */
  SparseFile(Path file, FileChannel channel, boolean writable) {
    this.channel = channel;
    this.holes = new Holes(file, writable);
  }

  @Override
  public long skipZeros(long offsetBytes) throws IOException {
    return offsetBytes >= channel.size() ? Long.MAX_VALUE : holes.skipHole(offsetBytes);
  }

  @Override
  public void read(long offsetBytes, ByteBuffer into) throws IOException {
    long base = offsetBytes - into.position();
    while (into.hasRemaining()) {
      if (channel.read(into, base + into.position()) < 0) {
        Zeros.put(into, into.remaining());
      }
    }
  }

  @Override
  public void write(long offsetBytes, ByteBuffer from) throws IOException {
    long base = offsetBytes - from.position();
    while (from.hasRemaining()) {
      channel.write(from, base + from.position());
    }
  }

  @Override
  public void discard(long offsetBytes, long lengthBytes) throws IOException {
    if (lengthBytes == 0 || holes.punch(offsetBytes, lengthBytes)) {
      return;
    }
    long end = Math.min(offsetBytes + lengthBytes, channel.size());
    ByteBuffer block = ByteBuffer.allocate(Zeros.BLOCK_BYTES);
    for (long at = nextData(offsetBytes, end, block);
        at < end;
        at = nextData(at + block.limit(), end, block)) {
      Zeros.put(block.rewind(), block.limit());
      write(at, block.rewind());
    }
  }

  @Override
  public void writeZeros(long offsetBytes, long lengthBytes) throws IOException {
    if (lengthBytes > 0 && !holes.fillWithZeros(offsetBytes, lengthBytes)) {
      Store.super.writeZeros(offsetBytes, lengthBytes); // If space is short, this says so.
    }
  }

  @Override
  public boolean isBlank() throws IOException {
    long size = channel.size();
    return nextData(0, size, ByteBuffer.allocate(Zeros.BLOCK_BYTES)) >= size;
  }

  /**
   * Reads on until a block that is not all zeros, and returns its offset, or at least {@code end}.
   */
  private long nextData(long from, long end, ByteBuffer block) throws IOException {
    long at = holes.skipHole(from);
    while (at < end) {
      read(at, block.clear().limit((int) Math.min(block.capacity(), end - at)));
      if (!Zeros.areAll(block.rewind())) {
        break;
      }
      at = holes.skipHole(at + block.limit());
    }
    return at;
  }

  @Override
  public void close() throws IOException {
    try (holes) {
      channel.close();
    }
  }
}
