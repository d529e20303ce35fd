package dev.fermata.remote;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.ModelException;
import dev.fermata.device.Device;
import dev.fermata.device.ServerSettings;
import dev.fermata.fuzz.FuzzTarget;
import dev.fermata.fuzz.Records;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.Operation;
import dev.fermata.model.queue.TimedRequest;
import dev.fermata.net.Address;
import dev.fermata.net.Listener;
import dev.fermata.store.Store;
import dev.fermata.store.image.Base;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A server's replies to a client that uses a disk or, if the first record is empty, a base. The
 * client may give up, but what it passes on must keep a model's contract.
 */
public final class ClientFuzzer implements FuzzTarget {
  private static final long NEVER = DeviceModel.NEVER;

  private static ByteBuffer done() {
    return ByteBuffer.allocate(255).put((byte) Protocol.OK);
  }

  private static ByteBuffer text(ByteBuffer reply, String text) {
    return reply.putInt(text.length()).put(text.getBytes(UTF_8));
  }

  @Override
  public List<byte[]> seeds(Path scratch) {
    ByteBuffer traits = done().putLong(1 << 20).putInt(512).put(new byte[] {0, 1, 1});
    return List.of(
        Records.join(
            List.of(
                text(done(), "session"),
                text(text(traits, "disk").putInt(1), "a = 1").putInt(0),
                done().putLong(NEVER).putInt(1).putLong(1).putLong(500),
                done().putLong(300).putInt(0),
                done().putLong(NEVER).putInt(2).putLong(2).putLong(300).putLong(1).putLong(700),
                text(text(done().putLong(NEVER).putInt(0).putLong(1).putInt(2), "a=1"), "b=0.5"),
                done(),
                done().putLong(7),
                done().put((byte) 1),
                done().put((byte) 0),
                text(ByteBuffer.allocate(255).put((byte) Protocol.STORE_FAILED), "full")
                    .put((byte) 1))),
        Records.join(
            List.of(
                ByteBuffer.allocate(0),
                text(done(), "session"),
                text(done().putLong(4096), "0f".repeat(32)),
                done().putLong(7))));
  }

  @Override
  public void parse(byte[] input, Path scratch) throws IOException, InterruptedException {
    List<ByteBuffer> replies = Records.split(input);
    boolean base = !replies.isEmpty() && !replies.getFirst().hasRemaining();
    String address = "unix:" + scratch.resolve("socket");
    Listener listener = Listener.on(Address.parse(address));
    Thread server =
        Thread.ofPlatform()
            .daemon()
            .start(() -> play(listener, replies.subList(base ? 1 : 0, replies.size())));
    try (listener) {
      if (base) {
        useBase(address);
      } else {
        useDisk(address);
      }
    } catch (ModelException | IOException refusal) {
      if (refusal.getMessage() == null) {
        throw refusal;
      }
    }
    server.join();
  }

  /** Once the replies run out it fails each command, which a client does not repeat. */
  private static void play(Listener listener, List<ByteBuffer> replies) {
    try (SocketChannel channel = listener.accept().orElseThrow();
        Wire wire = new Wire(channel, Wire.NO_DEADLINE)) {
      for (int i = 0; !wire.receive(Protocol.MAX_FRAME_BYTES).isEmpty(); i++) {
        Frame reply = new Frame();
        if (i < replies.size()) {
          reply.room(replies.get(i).remaining()).put(replies.get(i));
        } else {
          reply.putByte(Protocol.FAILED).putText("no more");
        }
        wire.send(reply);
      }
    } catch (IOException e) {
      // The client has gone.
    }
  }

  private static void useBase(String address) throws IOException {
    try (Base base = RemoteBase.connect("base,server=" + address)) {
      byte[] _ = HexFormat.of().parseHex(base.hash());
      base.read(0, ByteBuffer.allocate(8));
    }
  }

  private static void useDisk(String address) throws IOException {
    ServerSettings settings =
        new ServerSettings(
            address, Optional.empty(), Optional.empty(), 20_000_000_000L, true, Map.of());
    Link link = new Link(settings);
    try {
      Device device = RemoteDevices.connect("fuzzed", settings, link);
      useModel(device.newModel(), device.traits().blockBytes());
      try (Store store = device.openStore()) {
        store.read(0, ByteBuffer.allocate(8));
        boolean _ = store.sync();
        boolean _ = store.isBlank();
        store.writeZeros(0, 8);
      }
    } finally {
      link.sayGoodbye();
    }
  }

  private static void useModel(DeviceModel model, int blockBytes) {
    List<TimedRequest> inFlight = new ArrayList<>();
    for (long atNs : new long[] {100, 200}) {
      advance(model, atNs, inFlight);
      inFlight.add(new TimedRequest());
      inFlight.getLast().set(Operation.READ, 0, blockBytes, atNs);
      model.submit(inFlight.getLast(), atNs);
    }
    while (!inFlight.isEmpty()) {
      if (model.nextEventNs() == NEVER) {
        throw new AssertionError("a request is lost");
      }
      advance(model, model.nextEventNs(), inFlight);
    }
    Map<String, Number> _ = model.counters();
  }

  private static void advance(DeviceModel model, long nowNs, List<TimedRequest> inFlight) {
    model.advanceTo(
        nowNs,
        (request, atNs) -> {
          TimedRequest timed = (TimedRequest) request;
          if (!inFlight.remove(timed) || atNs < timed.arrivalNs() || atNs > nowNs) {
            throw new AssertionError("a completion is repeated, or at an impossible time");
          }
        });
  }

  @Override
  public int shortRun() {
    return 3_000;
  }
}
