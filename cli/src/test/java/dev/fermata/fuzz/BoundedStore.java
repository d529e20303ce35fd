package dev.fermata.fuzz;

import dev.fermata.store.Store;
import java.nio.ByteBuffer;
import java.util.Objects;

/** Keeps nothing, and fails on a range outside the disk, which its caller has to refuse. */
public record BoundedStore(long sizeBytes) implements Store {
  @Override
  public void read(long offsetBytes, ByteBuffer into) {
    write(offsetBytes, into);
  }

  @Override
  public void write(long offsetBytes, ByteBuffer from) {
    discard(offsetBytes, from.remaining());
    from.position(from.limit());
  }

  @Override
  public void discard(long offsetBytes, long lengthBytes) {
    Objects.checkFromIndexSize(offsetBytes, lengthBytes, sizeBytes);
  }

  @Override
  public boolean isBlank() {
    return true;
  }

  @Override
  public void close() {}
}
