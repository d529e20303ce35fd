package dev.fermata.nbd;

import dev.fermata.disk.realtime.PacedDisk;
import java.io.EOFException;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One client: moves bytes between its channel and the protocol's two phases, and never waits. */
final class Connection {
  private static final int BUFFER_BYTES = 256 << 10;

  private final ByteChannel channel;
  private final Negotiation negotiation;
  private final ByteBuffer in;
  private final ByteBuffer out;
  private @Nullable Transmission transmission;

  /**
   * When it last did what it owed. In the handshake that stays the start, so a trickle is no help.
   */
  private long progressNs = PacedDisk.nowNs();

  /** Takes {@link #newBuffer}'s result, which may be that of a connection that has ended. */
  Connection(ByteChannel channel, ByteBuffer buffer, List<Export> exports) {
    this.channel = channel;
    in = buffer.slice(0, BUFFER_BYTES);
    out = buffer.slice(BUFFER_BYTES, BUFFER_BYTES);
    negotiation = new Negotiation(exports, out);
  }

  static ByteBuffer newBuffer() {
    return ByteBuffer.allocateDirect(2 * BUFFER_BYTES);
  }

  /** Reads what has come, and acts on it. */
  void receive() throws IOException {
    int count = channel.read(in);
    if (count < 0) {
      throw new EOFException();
    }
    progressed(count);
    parse();
  }

  private void parse() throws ProtocolException {
    in.flip();
    while (transmission == null && wantsInput() && negotiation.step(in)) {
      if (negotiation.chosen != null) {
        transmission = new Transmission(negotiation.chosen, negotiation.structured);
      }
    }
    for (boolean more = true; more && transmission != null; ) {
      more = transmission.step(in);
    }
    in.compact();
  }

  /** Sends one buffer of what is ready, so that the other clients get their turn. */
  void send() throws IOException {
    boolean wasFull = !wantsInput();
    if (transmission != null) {
      transmission.fill(out);
    }
    progressed(channel.write(out.flip()));
    out.compact();
    if (wasFull) {
      parse();
    }
  }

  private void progressed(int bytes) {
    progressNs = bytes > 0 && transmission != null ? PacedDisk.nowNs() : progressNs;
  }

  boolean wantsInput() {
    return transmission == null
        ? !negotiation.aborted && out.position() < BUFFER_BYTES / 2
        : transmission.wantsInput();
  }

  boolean hasOutput() {
    return out.position() > 0 || (transmission != null && transmission.hasReplies());
  }

  boolean isOver() {
    return !hasOutput() && (transmission == null ? negotiation.aborted : transmission.isOver());
  }

  /** A client may be idle for ever, but not in the middle of something. */
  boolean isStalled(long nowNs, long patienceNs) {
    boolean owes =
        transmission == null
            || hasOutput()
            || transmission.awaitsData()
            || (in.position() > 0 && wantsInput());
    progressNs = owes ? progressNs : nowNs;
    return nowNs - progressNs > patienceNs;
  }
}
