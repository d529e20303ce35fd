package dev.fermata.store.image;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.config.UserException;
import dev.fermata.store.ImageMagic;
import dev.fermata.store.LockedFile;
import dev.fermata.store.RawFileStore;
import dev.fermata.store.Store;
import dev.fermata.store.StoreFailure;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ImageTest {
  private static final Base.Servers LOCAL = Base.Servers.NONE;

  /** Over two groups of slots, and not a whole number of blocks. */
  private static final int SIZE = 600 * 4096 + 1536;

  @TempDir Path directory;

  private static byte[] contents(Path file) throws IOException {
    try (Base disk = Base.open(file, LOCAL)) {
      ByteBuffer all = ByteBuffer.allocate((int) disk.sizeBytes());
      disk.read(0, all);
      return all.array();
    }
  }

  private static byte[] noise(Random random, int count) {
    byte[] bytes = new byte[count];
    random.nextBytes(bytes);
    return bytes;
  }

  private static void scribble(Path file, byte[] expected, Random random) throws IOException {
    try (Image image = Image.open(file, LOCAL)) {
      for (int step = random.nextInt(12); step > 0; step--) {
        int unit = List.of(1, 512, 4096).get(random.nextInt(3));
        int offset = random.nextInt(SIZE / unit) * unit;
        int length =
            Math.min(
                SIZE - offset,
                random.nextInt(random.nextInt(5) == 0 ? SIZE : 30_000) / unit * unit);
        byte[] data = random.nextInt(3) == 0 ? new byte[length] : noise(random, length);
        switch (random.nextInt(4)) {
          case 0 -> {
            image.read(offset, ByteBuffer.wrap(data));
            assertThat(Arrays.mismatch(data, 0, length, expected, offset, offset + length))
                .isEqualTo(-1);
          }
          case 1 -> {
            image.discard(offset, length);
            Arrays.fill(expected, offset, offset + length, (byte) 0);
          }
          default -> {
            image.write(offset, ByteBuffer.wrap(data));
            System.arraycopy(data, 0, expected, offset, length);
          }
        }
      }
      assertThat(image.isBlank()).isEqualTo(Arrays.equals(expected, new byte[SIZE]));
    }
  }

  static LongStream seeds() {
    return LongStream.range(0, 25);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aTreeOfImagesBehavesLikeByteArrays(long seed) throws IOException {
    Random random = new Random(seed * 7919);
    Map<Path, byte[]> expected = new HashMap<>();
    List<Path> writable = new ArrayList<>(List.of(directory.resolve("first")));
    expected.put(writable.getFirst(), seed % 2 == 0 ? new byte[SIZE] : noise(random, SIZE));
    if (seed % 2 == 0) {
      Images.create(writable.getFirst(), SIZE);
    } else {
      Images.branch(
          Files.write(directory.resolve("raw"), expected.get(writable.getFirst())),
          writable.getFirst(),
          LOCAL);
    }
    for (int step = 0; step < 14; step++) {
      Path image = writable.get(random.nextInt(writable.size()));
      Path fresh = directory.resolve("file" + step);
      scribble(image, expected.get(image), random);
      List<Inspection.Layer> layers = Inspection.of(image, LOCAL).layers();
      Optional<Path> onto =
          layers.stream()
              .skip(1 + random.nextInt(layers.size()))
              .map(Inspection.Layer::file)
              .findFirst();
      switch (random.nextInt(6)) {
        case 0, 1 -> Images.snapshot(image, fresh, LOCAL);
        case 2 -> {
          Images.branch(image, fresh, LOCAL);
          writable.add(fresh);
        }
        case 3 -> new Merge(image, onto, false, false, Optional.empty()).run(LOCAL, _ -> {});
        case 4 ->
            new Merge(image, Optional.empty(), random.nextBoolean(), false, Optional.of(fresh))
                .run(LOCAL, _ -> {});
        default -> Images.export(image, fresh, LOCAL);
      }
      if (Files.exists(fresh)) {
        expected.put(fresh, expected.get(image).clone());
      }
    }
    for (Map.Entry<Path, byte[]> file : expected.entrySet()) {
      assertThat(Arrays.mismatch(contents(file.getKey()), file.getValue()))
          .as("%s", file.getKey())
          .isEqualTo(-1);
    }
  }

  private Path written(String name, int blocks) throws IOException {
    Path file = directory.resolve(name);
    Images.create(file, SIZE);
    try (Image image = Image.open(file, LOCAL)) {
      for (int block = blocks - 1; block >= 0; block--) {
        image.write(block * 4096L, ByteBuffer.wrap(noise(new Random(block), 4096)));
      }
    }
    return file;
  }

  private static void assertRefusedUntouched(Path file, String cause) throws IOException {
    byte[] before = Files.readAllBytes(file);
    assertThatThrownBy(() -> Image.open(file, LOCAL).close())
        .isInstanceOf(UserException.class)
        .hasMessageContaining(cause);
    assertThatThrownBy(() -> Inspection.check(file, LOCAL)).hasMessageContaining(cause);
    assertThat(Arrays.equals(Files.readAllBytes(file), before)).isTrue();
  }

  @Test
  void anyFlippedBitOrCutIsRefused() throws IOException {
    Path file = written("image", 260);
    byte[] sound = Files.readAllBytes(file);
    Random random = new Random(1);
    for (int trial = 0; trial < 150; trial++) {
      byte[] bytes = sound.clone();
      int at = trial < 16 ? trial : random.nextInt(20, trial < 80 ? 8192 : bytes.length);
      bytes[at] = (byte) (bytes[at] ^ (1 << random.nextInt(8)));
      Files.write(
          file,
          trial % 5 == 4 && trial > 16
              ? Arrays.copyOf(sound, at / 16 * 16 + (trial % 2 == 0 ? 0 : 3))
              : bytes);
      if (!Arrays.equals(Arrays.copyOf(Files.readAllBytes(file), sound.length), sound)) {
        assertRefusedUntouched(file, "is damaged");
      }
    }
    Files.write(file, Arrays.copyOf(sound, (1 + 257) * 4096));
    assertRefusedUntouched(file, "cut short");
    sound[19] = 2;
    assertRefusedUntouched(Files.write(file, sound), "use a newer Fermata");
  }

  @Test
  void aSizeThatNoImageCouldHaveIsRefused() throws IOException {
    Path file = directory.resolve("forged");
    for (long sizeBytes : List.of(0L, 100L)) {
      RedoLog.create(file, sizeBytes, BaseName.NONE);
      assertRefusedUntouched(file, "impossible value");
    }
    Path raw = Files.write(directory.resolve("raw"), new byte[4096]);
    Base.Servers server = _ -> Base.open(raw, LOCAL);
    Images.branch(raw, directory.resolve("on-raw"), LOCAL);
    Images.branch(written("image", 1), directory.resolve("on-image"), LOCAL);
    Images.createOnServer("raw", directory.resolve("on-server"), server);
    for (String sound : List.of("on-raw", "on-image", "on-server")) {
      RedoLog.create(file, 1L << 60, Header.read(directory.resolve(sound)).base());
      assertThatThrownBy(() -> Image.open(file, server)).hasMessageContaining("not its base's");
    }
  }

  @Test
  void damageThatComesAfterOpeningIsAnErrorAndNeverData() throws IOException {
    Path file = written("image", 3);
    try (Image image = Image.open(file, LOCAL);
        FileChannel other = FileChannel.open(file, StandardOpenOption.WRITE)) {
      other.write(ByteBuffer.wrap(new byte[] {1, 2, 3}), 2 * 4096 + 100);
      assertThatThrownBy(() -> image.read(2 * 4096, ByteBuffer.allocate(512)))
          .hasMessageContaining("fails its checksum");
    }
  }

  @Test
  void aBaseIsKnownByItsContentsWhereverItIs() throws IOException {
    Path raw =
        Files.write(
            Files.createDirectory(directory.resolve("old")).resolve("raw"),
            noise(new Random(1), 8192));
    Images.branch(raw, raw.resolveSibling("image"), LOCAL);
    Path moved = Files.move(directory.resolve("old"), directory.resolve("new"));
    byte[] bytes = Files.readAllBytes(moved.resolve("raw"));
    Files.write(moved.resolve("raw"), bytes);
    assertThat(contents(moved.resolve("image"))).isEqualTo(bytes);

    java.nio.file.attribute.FileTime time = Files.getLastModifiedTime(moved.resolve("raw"));
    bytes[5000]++;
    Files.setLastModifiedTime(Files.write(moved.resolve("raw"), bytes), time);
    assertRefusedUntouched(moved.resolve("image"), "has changed");
    Files.delete(moved.resolve("raw"));
    assertRefusedUntouched(moved.resolve("image"), "is missing");
  }

  @Test
  void aSnapshotCannotBeWrittenOrSwapped() throws IOException {
    Path image = written("image", 2);
    Path snapshot = directory.resolve("snapshot");
    Images.snapshot(image, snapshot, LOCAL);
    assertThatThrownBy(() -> Image.open(snapshot, LOCAL)).hasMessageContaining("is a snapshot");
    assertThatThrownBy(() -> Images.snapshot(image, snapshot, LOCAL))
        .hasMessageContaining("not overwritten");
    Files.move(written("other", 3), snapshot, StandardCopyOption.REPLACE_EXISTING);
    assertRefusedUntouched(image, "has changed");
  }

  @Test
  void aMergeDropsWhatIsOverwrittenAndRestoresTheOrder() throws IOException {
    Path file = written("image", 10);
    try (Image image = Image.open(file, LOCAL)) {
      image.write(0, ByteBuffer.wrap(noise(new Random(0), 4096)));
      image.discard(8 * 4096, 2 * 4096);
    }
    Merge.Result result =
        new Merge(file, Optional.empty(), false, false, Optional.empty()).run(LOCAL, _ -> {});
    assertThat(result).isEqualTo(new Merge.Result(1, 11 * 4096, 8 * 4096, 0, 0));
    assertThat(Arrays.copyOfRange(Files.readAllBytes(file), 2 * 4096, (int) Files.size(file)))
        .isEqualTo(Arrays.copyOf(contents(file), 8 * 4096));
  }

  @Test
  void repairDropsOnlyADamagedEndThatWasNeverCommitted() throws IOException {
    Path file = written("image", 2);
    Path crashed = directory.resolve("crashed");
    try (Image image = Image.open(file, LOCAL)) {
      image.write(40_960, ByteBuffer.wrap(noise(new Random(7), 3 * 4096)));
      Files.write(crashed, Arrays.copyOf(LockedFile.peek(file, 7 * 4096).array(), 7 * 4096 - 1));
    }
    byte[] bytes = Files.readAllBytes(crashed);
    bytes[5 * 4096]++;
    assertRefusedUntouched(Files.write(crashed, bytes), "--repair");
    assertThat(Inspection.repair(crashed)).isTrue();
    byte[] expected = contents(file);
    Arrays.fill(expected, 11 * 4096, 13 * 4096, (byte) 0);
    assertThat(Arrays.equals(contents(crashed), expected)).isTrue();

    bytes[2 * 4096]++;
    assertThatThrownBy(() -> Inspection.repair(Files.write(crashed, bytes)))
        .hasMessageContaining("restore it from a copy");
  }

  @Test
  void aGuestCannotTurnARawFileIntoAnImage() throws IOException {
    byte[] header = Files.readAllBytes(written("image", 0));
    try (Store raw = RawFileStore.open(directory.resolve("raw"), 8192)) {
      raw.write(0, ByteBuffer.wrap(header, 0, 5));
      assertThatThrownBy(() -> raw.write(5, ByteBuffer.wrap(header, 5, 3)))
          .isInstanceOf(StoreFailure.class);
    }
    assertThat(ImageMagic.isImage(directory.resolve("raw"))).isFalse();
  }
}
