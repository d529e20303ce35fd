package dev.fermata.remote;

import dev.fermata.input.UserException;
import dev.fermata.store.Store;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;

/** A store on a server. */
final class RemoteStore implements Store {
  private final Link link;

  RemoteStore(Link link) throws IOException {
    this.link = link;
    transfer(Protocol.OPEN, 0, 0);
  }

  private Frame transfer(int kind, long offsetBytes, long lengthBytes) throws IOException {
    return transfer(kind, offsetBytes, lengthBytes, ByteBuffer.allocate(0));
  }

  private Frame transfer(int kind, long offsetBytes, long lengthBytes, ByteBuffer data)
      throws IOException {
    return link.call(
        Protocol.DATA_TRANSFER,
        command ->
            command
                .putByte(kind)
                .putLong(offsetBytes)
                .putLong(lengthBytes)
                .room(data.remaining())
                .put(data));
  }

  @Override
  public void read(long offsetBytes, ByteBuffer into) throws IOException {
    for (long at = offsetBytes; into.hasRemaining(); at += Protocol.MAX_DATA_BYTES) {
      int step = Math.min(into.remaining(), Protocol.MAX_DATA_BYTES);
      into.put(transfer(Protocol.READ, at, step).getBytes(step));
    }
  }

  @Override
  public void write(long offsetBytes, ByteBuffer from) throws IOException {
    for (long at = offsetBytes; from.hasRemaining(); at += Protocol.MAX_DATA_BYTES) {
      int step = Math.min(from.remaining(), Protocol.MAX_DATA_BYTES);
      transfer(Protocol.WRITE, at, step, new Frame(from).getBytes(step));
    }
  }

  @Override
  public void discard(long offsetBytes, long lengthBytes) throws IOException {
    if (link.isBroken()) {
      return; // The run is ending, and has said why.
    }
    transfer(Protocol.DISCARD, offsetBytes, lengthBytes);
  }

  @Override
  public void writeZeros(long offsetBytes, long lengthBytes) throws IOException {
    if (transferIfKnown(Protocol.WRITE_ZEROS, offsetBytes, lengthBytes).isEmpty()) {
      Store.super.writeZeros(offsetBytes, lengthBytes);
    }
  }

  @Override
  public boolean sync() throws IOException {
    return transferIfKnown(Protocol.SYNC, 0, 0).map(Frame::getFlag).orElse(false);
  }

  /** An older server refuses a kind that it does not know, and goes on with the session. */
  private Optional<Frame> transferIfKnown(int kind, long offsetBytes, long lengthBytes)
      throws IOException {
    try {
      return Optional.of(transfer(kind, offsetBytes, lengthBytes));
    } catch (UserException e) {
      if (link.isBroken()) {
        throw e;
      }
      return Optional.empty();
    }
  }

  @Override
  public boolean isBlank() throws IOException {
    return transfer(Protocol.IS_BLANK, 0, 0).getFlag();
  }

  @Override
  public void close() throws IOException {
    if (!link.isBroken()) {
      transfer(Protocol.CLOSE, 0, 0);
    }
  }
}
