package dev.fermata.remote;

import dev.fermata.device.plugin.Plugins;
import dev.fermata.fuzz.FuzzTarget;
import dev.fermata.fuzz.Records;
import dev.fermata.net.Address;
import java.io.IOException;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The first bytes on a server's socket: the framing, the greeting and the sequence numbers. */
public final class GreetingFuzzer implements FuzzTarget {
  /** Too few to reset a disk and then write to it. */
  private static final int MOST_BYTES = 64;

  private final AtomicReference<Throwable> escaped = new AtomicReference<>();
  private @Nullable EmulatorServer server;

  @Override
  public List<byte[]> seeds(Path scratch) {
    ByteBuffer said = ByteBuffer.allocate(MOST_BYTES);
    said.putInt(16).putInt(Protocol.MAGIC).putInt(Protocol.VERSION).putInt(0).putInt(0);
    said.putInt(9).putLong(1).put((byte) Protocol.SUBMIT).putInt(0);
    return List.of(Records.bytesOf(said));
  }

  @Override
  public void parse(byte[] input, Path scratch) throws IOException {
    if (server == null) {
      Thread.setDefaultUncaughtExceptionHandler((_, e) -> escaped.set(e));
      server =
          new EmulatorServer(
              Address.parse("unix:" + scratch.resolve("socket")),
              new Policy(Optional.empty(), Optional.empty(), Plugins.NONE),
              Optional.empty(),
              Optional.empty());
      Thread.ofPlatform().daemon().start(server::serve);
    }
    try (SocketChannel client = SocketChannel.open(server.address().socket())) {
      client.write(ByteBuffer.wrap(input, 0, Math.min(input.length, MOST_BYTES)));
      client.shutdownOutput();
      for (ByteBuffer heard = ByteBuffer.allocate(4096); client.read(heard) >= 0; ) {
        heard.clear();
      }
    } catch (SocketException reset) {
      // The server has hung up on bytes that it had not read.
    }
    if (escaped.get() != null) {
      throw new AssertionError(
          "a thread of the server has died, on this input or the last", escaped.get());
    }
  }

  @Override
  public int shortRun() {
    return 3_000;
  }
}
