package dev.fermata.net;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.UserException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** {@code HOST:PORT} or {@code unix:PATH}. Without a host it is the loopback. */
public record Address(SocketAddress socket) {
  private static final Pattern HOST_AND_PORT =
      Pattern.compile("(?:(?:\\[(.+)]|([^:]*)):)?(\\d{1,5})");
  private static final int LONGEST_PATH_BYTES = 106;

  public static Address parse(String text) {
    if (text.startsWith("unix:") && text.length() > 5) {
      if (text.getBytes(UTF_8).length - 5 > LONGEST_PATH_BYTES) {
        throw new UserException(
            "a socket's path may have "
                + LONGEST_PATH_BYTES
                + " bytes; use a shorter one than "
                + UserException.quote(text));
      }
      return new Address(UnixDomainSocketAddress.of(text.substring(5)));
    }
    Matcher parts = HOST_AND_PORT.matcher(text);
    if (!parts.matches() || Integer.parseInt(parts.group(3)) > 65_535) {
      throw new UserException(
          UserException.quote(text)
              + " is not an address; write HOST:PORT, with a port up to 65535, or unix:PATH");
    }
    String host = parts.group(1) != null ? parts.group(1) : parts.group(2);
    InetSocketAddress socket =
        new InetSocketAddress(
            host == null || host.isEmpty() ? "127.0.0.1" : host, Integer.parseInt(parts.group(3)));
    if (socket.isUnresolved()) {
      throw new UserException(
          "there is no host " + UserException.quote(socket.getHostString()) + "; check its name");
    }
    return new Address(socket);
  }

  public boolean isUnix() {
    return socket instanceof UnixDomainSocketAddress;
  }

  /** Returns whether only this machine can reach it. */
  public boolean isLocal() {
    return !(socket instanceof InetSocketAddress internet)
        || internet.getAddress().isLoopbackAddress();
  }

  /** Returns a channel that is not yet connected. */
  public SocketChannel openChannel() throws IOException {
    return tuned(isUnix() ? SocketChannel.open(StandardProtocolFamily.UNIX) : SocketChannel.open());
  }

  static SocketChannel tuned(SocketChannel channel) throws IOException {
    if (channel.supportedOptions().contains(StandardSocketOptions.TCP_NODELAY)) {
      channel
          .setOption(StandardSocketOptions.TCP_NODELAY, true)
          .setOption(StandardSocketOptions.SO_KEEPALIVE, true);
    }
    return channel;
  }

  /** Removes the socket file that a dead server left here. Any other file stays. */
  public void removeStaleSocket() throws IOException {
    if (socket instanceof UnixDomainSocketAddress unix
        && Files.exists(unix.getPath(), LinkOption.NOFOLLOW_LINKS)
        && ((int) Files.getAttribute(unix.getPath(), "unix:mode", LinkOption.NOFOLLOW_LINKS)
                & 0170000)
            == 0140000) {
      try (SocketChannel probe = openChannel()) {
        probe.configureBlocking(false);
        probe.connect(socket);
      } catch (ConnectException refused) {
        Files.delete(unix.getPath());
      }
    }
  }

  public UserException cannotListen(IOException cause) {
    return new UserException(
        "cannot listen on "
            + this
            + " ("
            + UserException.reason(cause)
            + "); choose another address");
  }

  @Override
  public String toString() {
    if (socket instanceof InetSocketAddress internet) {
      String host = internet.getHostString();
      return (host.contains(":") ? "[" + host + "]" : host) + ":" + internet.getPort();
    }
    return "unix:" + socket;
  }
}
