package dev.fermata.nbd;

import dev.fermata.model.Operation;
import dev.fermata.stats.TimedRequest;
import dev.fermata.store.StoreFailure;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Commands and their replies, from bytes to bytes. Data streams between the store and the
 * connection's buffers, so that memory does not depend on what a client asks for.
 */
final class Transmission {
  private static final int MAX_OUTSTANDING = 1024;
  private static final int WHOLE_BYTES = 4096;

  /** Room for a reply's header, and for the first of its data. */
  private static final int REPLY_ROOM_BYTES = 8192;

  private final Export export;
  private final boolean structured;
  private final Consumer<IOException> storeFailures;
  private final ArrayDeque<NbdRequest> spare = new ArrayDeque<>();
  private final ArrayDeque<NbdRequest> due = new ArrayDeque<>();
  private @Nullable NbdRequest receiving;
  private long receivingBytes;
  private boolean replyBegun;
  private int outstanding;
  private boolean disconnecting;

  Transmission(Export export, boolean structured, Consumer<IOException> storeFailures) {
    this.export = export;
    this.structured = structured;
    this.storeFailures = storeFailures;
  }

  boolean wantsInput() {
    return receiving != null || (outstanding < MAX_OUTSTANDING && !disconnecting);
  }

  boolean awaitsData() {
    return receiving != null;
  }

  boolean hasReplies() {
    return !due.isEmpty();
  }

  boolean isOver() {
    return disconnecting && outstanding == 0;
  }

  /** Takes a command, or some of a write's data, and returns whether there was any. */
  boolean step(ByteBuffer in) throws ProtocolException {
    if (receiving != null) {
      return receiveData(receiving, in);
    } else if (!wantsInput() || in.remaining() < Nbd.REQUEST_BYTES) {
      return false;
    } else if (in.getInt() != Nbd.REQUEST_MAGIC) {
      throw new ProtocolException("it sent a malformed request");
    }
    NbdRequest request = spare.isEmpty() ? new NbdRequest(this) : spare.pop();
    request.flags = in.getChar();
    request.type = in.getChar();
    request.cookie = in.getLong();
    request.at = in.getLong();
    request.leftBytes = Integer.toUnsignedLong(in.getInt());
    request.error = check(request);
    if (request.type == Nbd.CMD_DISC) {
      disconnecting = true;
      return true;
    }
    outstanding++;
    if (request.type != Nbd.CMD_WRITE) {
      begin(request);
    } else if (request.leftBytes > Nbd.MAX_PAYLOAD_BYTES) {
      throw new ProtocolException("it sent a write of more than 32 MiB");
    } else {
      receiving = request;
      receivingBytes = 0;
    }
    return true;
  }

  private int check(NbdRequest request) {
    boolean writes = request.type == Nbd.CMD_WRITE || request.type == Nbd.CMD_WRITE_ZEROES;
    int allowedFlags =
        Nbd.CMD_FLAG_FUA | (request.type == Nbd.CMD_WRITE_ZEROES ? Nbd.CMD_FLAG_NO_HOLE : 0);
    boolean known =
        switch (request.type) {
          case Nbd.CMD_READ -> request.leftBytes <= Nbd.MAX_PAYLOAD_BYTES;
          case Nbd.CMD_FLUSH -> request.at == 0 && request.leftBytes == 0;
          case Nbd.CMD_TRIM -> export.traits().discard();
          default -> writes;
        };
    if (!known || (request.flags & ~allowedFlags) != 0) {
      return Nbd.EINVAL;
    }
    boolean inside =
        request.at >= 0 && request.at <= export.traits().sizeBytes() - request.leftBytes;
    return inside ? 0 : writes ? Nbd.ENOSPC : Nbd.EINVAL;
  }

  /** A write arrives when the last of its data has. */
  private boolean receiveData(NbdRequest request, ByteBuffer in) {
    int step = (int) Math.min(in.remaining(), request.leftBytes - receivingBytes);
    if (receivingBytes + step < request.leftBytes) {
      // The store gets no block in halves, which a watch would take for corruption.
      step = Math.max(0, step - Math.floorMod(request.at + receivingBytes + step, WHOLE_BYTES));
    }
    int limit = in.limit();
    int end = in.position() + step;
    receivingBytes += step;
    boolean whole = receivingBytes == request.leftBytes;
    long arrivalNs = whole ? export.disk().arrivalNs() : 0;
    try {
      if (request.error == 0 && step > 0) {
        export.store().write(request.at + receivingBytes - step, in.limit(end));
      }
    } catch (IOException e) {
      fail(request, e);
    }
    in.limit(limit).position(end);
    if (whole) {
      receiving = null;
      submit(request, Operation.WRITE, arrivalNs);
    }
    return whole;
  }

  private void begin(NbdRequest request) {
    long arrivalNs = export.disk().arrivalNs();
    if (request.type == Nbd.CMD_READ || request.type == Nbd.CMD_FLUSH) {
      submit(request, request.type == Nbd.CMD_READ ? Operation.READ : Operation.FLUSH, arrivalNs);
      return;
    }
    try {
      if (request.error == 0) {
        export.store().discard(request.at, request.leftBytes);
      }
    } catch (IOException e) {
      fail(request, e);
    }
    boolean unmaps = export.traits().discard() && (request.flags & Nbd.CMD_FLAG_NO_HOLE) == 0;
    submit(request, unmaps ? Operation.DISCARD : Operation.WRITE, arrivalNs);
  }

  private void fail(NbdRequest request, IOException cause) {
    request.error = Nbd.EIO;
    if (!StoreFailure.isRefusal(cause)) {
      storeFailures.accept(cause);
    }
  }

  private void submit(NbdRequest request, Operation operation, long arrivalNs) {
    long blockBytes = export.traits().blockBytes();
    long start = request.at / blockBytes * blockBytes;
    request.set(
        operation,
        start,
        Math.ceilDiv(request.at + request.leftBytes, blockBytes) * blockBytes - start,
        arrivalNs);
    request.setForceUnitAccess(
        operation == Operation.WRITE && (request.flags & Nbd.CMD_FLAG_FUA) != 0);
    if (request.error != 0 || (request.leftBytes == 0 && operation != Operation.FLUSH)) {
      due.add(request);
    } else {
      export.disk().submit(request);
    }
  }

  /** Queues the reply to a request whose time has come. */
  static void answer(TimedRequest finished) {
    NbdRequest request = (NbdRequest) finished;
    request.error = request.hasFailed() ? Nbd.EIO : request.error;
    request.owner.due.add(request);
  }

  /** Writes as much of the replies as fits. */
  void fill(ByteBuffer out) throws IOException {
    while (!due.isEmpty() && out.remaining() >= REPLY_ROOM_BYTES) {
      NbdRequest request = due.element();
      if (!replyBegun) {
        beginReply(request, out);
      } else {
        copyData(request, out); // Too late for an error: a failure ends the connection.
      }
      replyBegun = carriesData(request);
      if (!replyBegun) {
        if (request.isRecorded()) {
          export.disk().told(request);
        }
        spare.push(due.remove());
        outstanding--;
      }
    }
  }

  private static boolean carriesData(NbdRequest request) {
    return request.type == Nbd.CMD_READ && request.error == 0 && request.leftBytes > 0;
  }

  private void beginReply(NbdRequest request, ByteBuffer out) {
    int start = out.position();
    putHeader(request, out);
    try {
      if (carriesData(request)) {
        copyData(request, out);
      }
    } catch (IOException e) {
      fail(request, e);
      putHeader(request, out.position(start));
    }
  }

  private void putHeader(NbdRequest request, ByteBuffer out) {
    if (!structured || request.type != Nbd.CMD_READ) {
      out.putInt(Nbd.SIMPLE_REPLY_MAGIC).putInt(request.error).putLong(request.cookie);
      return;
    }
    out.putInt(Nbd.STRUCTURED_REPLY_MAGIC).putShort(Nbd.REPLY_FLAG_DONE);
    if (request.error != 0) {
      out.putShort(Nbd.REPLY_TYPE_ERROR)
          .putLong(request.cookie)
          .putInt(6)
          .putInt(request.error)
          .putShort((short) 0);
    } else if (request.leftBytes == 0) {
      out.putShort(Nbd.REPLY_TYPE_NONE).putLong(request.cookie).putInt(0);
    } else {
      out.putShort(Nbd.REPLY_TYPE_OFFSET_DATA)
          .putLong(request.cookie)
          .putInt(Long.BYTES + (int) request.leftBytes)
          .putLong(request.at);
    }
  }

  private void copyData(NbdRequest request, ByteBuffer out) throws IOException {
    int step = (int) Math.min(out.remaining(), request.leftBytes);
    try {
      export.store().read(request.at, out.limit(out.position() + step));
    } finally {
      out.limit(out.capacity());
    }
    request.at += step;
    request.leftBytes -= step;
  }
}
