package dev.fermata.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.config.UserException;
import dev.fermata.device.Device;
import dev.fermata.device.plugin.Plugins;
import dev.fermata.net.Address;
import dev.fermata.store.Store;
import dev.fermata.store.image.Images;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a server refuses, and what its clients hear when its store fails. */
class ServerGuardsTest {
  private static final String TOKEN = "0123456789abcdef";

  @TempDir Path directory;
  private final List<Link> links = new ArrayList<>();
  private final List<EmulatorServer> servers = new ArrayList<>();

  private void start(Optional<String> token) {
    Policy policy = new Policy(Optional.of(directory), Optional.empty(), Plugins.NONE);
    servers.add(new EmulatorServer(Address.parse("0"), policy, Optional.empty(), token));
    Thread.ofPlatform().daemon().start(servers.getLast()::serve);
  }

  /** Returns a disk on the server that was started last. */
  private Device remote(String spec) {
    return Device.parse(
        spec + ",server=" + servers.getLast().address(),
        Plugins.NONE,
        (text, settings) -> {
          links.add(new Link(settings));
          return RemoteDevices.connect(text, settings, links.getLast());
        });
  }

  @AfterEach
  void stop() throws IOException {
    links.forEach(Link::sayGoodbye);
    for (EmulatorServer server : servers) {
      server.close();
    }
  }

  private static void assertRefused(ThrowingCallable call, String advice) {
    assertThatThrownBy(call).isInstanceOf(UserException.class).hasMessageContaining(advice);
  }

  @Test
  void bothSidesMustAgreeOnWhetherThereIsAToken() throws IOException {
    String withToken = "fixed,server-token=" + Files.writeString(directory.resolve("t"), TOKEN);
    start(Optional.empty());
    assertRefused(() -> remote(withToken), "it has no token");
    start(Optional.of(TOKEN));
    assertRefused(() -> remote("fixed"), "give server-token=FILE");
    assertThat(remote(withToken).isRemote()).isTrue();
  }

  @Test
  void filesThatAreNoCredentialsAreRefused() throws IOException {
    Path file = Files.writeString(directory.resolve("short"), TOKEN.substring(1) + "\n");
    assertRefused(() -> Credentials.token(file), "16 to 1000 characters");
    assertRefused(() -> Credentials.forServer(file, file), "holds no certificate");
  }

  @Test
  void storesMayNotLieAmongTheDeviceFilesEvenThroughALink() throws IOException {
    Path devices = Files.createDirectory(directory.resolve("devices"));
    Path stores =
        Files.createSymbolicLink(
            directory.resolve("stores"), Files.createDirectory(devices.resolve("inner")));
    assertRefused(
        () -> new Policy(Optional.of(stores), Optional.of(devices), Plugins.NONE),
        "use separate directories");
  }

  @Test
  void aFullServerRefusesAnotherDiskAndKeepsThoseThatItHas() throws IOException {
    start(Optional.empty());
    try (Store first = remote("fixed,store=ram").openStore()) {
      first.write(0, ByteBuffer.allocate(512).put(0, (byte) 7));
      for (int disks = 1; disks < 128; disks++) {
        assertThat(remote("fixed,store=none").isRemote()).isTrue();
      }
      assertRefused(() -> remote("fixed,store=none"), "holds 128 disks already");
      assertThat(firstByte(first, 0)).isEqualTo(7);
    }
  }

  private static int firstByte(Store store, long offsetBytes) throws IOException {
    ByteBuffer sector = ByteBuffer.allocate(512);
    store.read(offsetBytes, sector);
    return sector.get(0);
  }

  @Test
  void aDiscardClearsJustItsRange() throws IOException {
    start(Optional.empty());
    try (Store store = remote("fixed,size=1MiB,store=raw").openStore()) {
      store.write(0, ByteBuffer.allocate(8192).put(0, (byte) 1).put(4096, (byte) 2));
      store.discard(0, 4096);
      assertThat(firstByte(store, 0)).isZero();
      assertThat(firstByte(store, 4096)).isEqualTo(2);
    }
  }

  @Test
  void aDamagedBlockIsAnErrorOfOneReadAndTheDiskGoesOn() throws IOException {
    Path image = directory.resolve("image");
    Images.create(image, 1 << 20);
    start(Optional.empty());
    try (Store store = remote("fixed,store=image").openStore();
        FileChannel file = FileChannel.open(image, StandardOpenOption.WRITE)) {
      store.write(0, ByteBuffer.allocate(8192).put(0, (byte) 1).put(4096, (byte) 2));
      // The image's header and its index take a block each.
      file.write(ByteBuffer.wrap(new byte[] {9}), 2 * 4096);
      assertThatThrownBy(() -> firstByte(store, 0))
          .isInstanceOf(IOException.class)
          .hasMessageContainingAll("on the server", "fails its checksum");
      assertThat(firstByte(store, 4096)).isEqualTo(2);
    }
  }
}
