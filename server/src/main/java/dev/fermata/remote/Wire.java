package dev.fermata.remote;

import dev.fermata.net.Address;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;

/** A connection that carries frames, and is cut when a deadline passes. */
final class Wire implements AutoCloseable {
  static final long NO_DEADLINE = TimeUnit.DAYS.toNanos(36_500);

  private static final long CHECK_EVERY_NS = 100_000_000;

  private final SocketChannel channel;
  private DataInputStream in;
  private OutputStream out;
  private volatile long deadlineNs;

  Wire(SocketChannel channel, long allowedNs) {
    this.channel = channel;
    in = new DataInputStream(new BufferedInputStream(Channels.newInputStream(channel)));
    out = Channels.newOutputStream(channel);
    allow(allowedNs);
    Thread.ofPlatform()
        .daemon()
        .name("deadline")
        .start(() -> {
          while (channel.isOpen() && System.nanoTime() - deadlineNs < 0) {
            LockSupport.parkNanos(CHECK_EVERY_NS);
          }
          close();
        });
  }

  /** Sets the deadline, from now. */
  void allow(long durationNs) {
    deadlineNs = System.nanoTime() + durationNs;
  }

  void connect(Address address) throws IOException {
    channel.connect(address.socket());
  }

  SSLSession secure(SSLContext context, boolean asClient) throws IOException {
    SSLSocket socket =
        (SSLSocket) context.getSocketFactory().createSocket(channel.socket(), null, 0, true);
    socket.setUseClientMode(asClient);
    socket.startHandshake();
    in = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
    out = socket.getOutputStream();
    return socket.getSession();
  }

  void send(Frame frame) throws IOException {
    frame.writeTo(out);
  }

  Frame receive(int mostBytes) throws IOException {
    int length = in.readInt();
    if (length < 0 || length > mostBytes) {
      throw new ProtocolException(
          "it does not speak Fermata's protocol, or only one side uses TLS");
    }
    byte[] body = in.readNBytes(length);
    if (body.length < length) {
      throw new EOFException();
    }
    return new Frame(ByteBuffer.wrap(body));
  }

  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException e) {
      // It is of no more use either way.
    }
  }
}
