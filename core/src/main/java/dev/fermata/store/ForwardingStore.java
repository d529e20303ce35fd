package dev.fermata.store;

import java.io.IOException;
import java.nio.ByteBuffer;

/** A store in front of another, which overrides only the calls that it changes. */
public abstract class ForwardingStore implements Store {
  protected final Store store;

  protected ForwardingStore(Store store) {
    this.store = store;
  }

  @Override
  public void read(long offsetBytes, ByteBuffer into) throws IOException {
    store.read(offsetBytes, into);
  }

  @Override
  public void write(long offsetBytes, ByteBuffer from) throws IOException {
    store.write(offsetBytes, from);
  }

  @Override
  public void discard(long offsetBytes, long lengthBytes) throws IOException {
    store.discard(offsetBytes, lengthBytes);
  }

  @Override
  public void writeZeros(long offsetBytes, long lengthBytes) throws IOException {
    store.writeZeros(offsetBytes, lengthBytes);
  }

  @Override
  public boolean sync() throws IOException {
    return store.sync();
  }

  @Override
  public boolean isBlank() throws IOException {
    return store.isBlank();
  }

  @Override
  public void close() throws IOException {
    store.close();
  }
}
