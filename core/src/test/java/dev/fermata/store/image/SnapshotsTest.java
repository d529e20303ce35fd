package dev.fermata.store.image;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.device.StoreChoice;
import dev.fermata.store.Store;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.SplittableRandom;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SnapshotsTest {
  private static final long SIZE_BYTES = (2L << 40) + 512;
  private static final int PIECE_BYTES = 1_500_000;

  @TempDir Path scratch;

  @ParameterizedTest
  @ValueSource(strings = {"temp", "ram", "raw", "image"})
  void aHugeSparseStoreIsCopiedWithoutItsHoles(String kind) throws IOException {
    Images.create(scratch.resolve("image"), SIZE_BYTES);
    String name = kind.matches("temp|ram") ? kind : scratch.resolve(kind).toString();
    long[] offsets = {512, (1L << 40) - 5000, SIZE_BYTES - PIECE_BYTES};
    byte[] piece = new byte[PIECE_BYTES];
    new SplittableRandom(1).nextBytes(piece);
    Path file = scratch.resolve("snapshot");
    try (Store store = new StoreChoice(name).open(SIZE_BYTES, Base.Servers.NONE)) {
      for (long offset : offsets) {
        store.write(offset, ByteBuffer.wrap(piece));
      }
      store.write(1 << 30, ByteBuffer.allocate(10 * PIECE_BYTES));
      Snapshots.take(store, SIZE_BYTES, Optional.empty(), file);
    }
    assertThat(Files.size(file)).isLessThan(4L * PIECE_BYTES);
    try (Image branch = Images.temporaryOn(file, Base.Servers.NONE)) {
      for (long offset : offsets) {
        ByteBuffer found = ByteBuffer.allocate(PIECE_BYTES);
        branch.read(offset, found);
        assertThat(found.array()).isEqualTo(piece);
      }
    }
  }
}
