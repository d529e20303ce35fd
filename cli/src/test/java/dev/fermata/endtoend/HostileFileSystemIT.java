package dev.fermata.endtoend;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.device.Device;
import dev.fermata.disk.Disk;
import dev.fermata.store.Store;
import dev.fermata.store.image.Base;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Fuzzes the parser of file systems: whatever the blocks say, it alerts or carries on. */
@Tag("parallel")
class HostileFileSystemIT extends EndToEnd {
  private static final int SIZE = 8 << 20;
  private static final Device WATCHED =
      Device.parse(
          "fixed,size=8MiB,layers=watch,watch-change=/,watch-append=/many/1,watch-read=/a/large");

  /** A disk that starts as given bytes, and notes which blocks are read. */
  private static final class Scratch implements Store {
    final byte[] bytes;
    final Set<Integer> read = new TreeSet<>();

    Scratch(byte[] start) {
      bytes = start.clone();
    }

    @Override
    public void read(long offsetBytes, ByteBuffer into) {
      read.add((int) offsetBytes / 1024);
      into.put(bytes, (int) offsetBytes, into.remaining());
    }

    @Override
    public void write(long offsetBytes, ByteBuffer from) {
      from.get(bytes, (int) offsetBytes, from.remaining());
    }

    @Override
    public void discard(long offsetBytes, long lengthBytes) {
      Arrays.fill(bytes, (int) offsetBytes, (int) (offsetBytes + lengthBytes), (byte) 0);
    }

    @Override
    public boolean isBlank() {
      return false;
    }

    @Override
    public void close() {}
  }

  private final List<String> notes = new ArrayList<>();

  private Disk watch(Store store) throws IOException {
    notes.clear();
    Disk disk =
        new Disk(
            0,
            WATCHED,
            store,
            new Disk.Site(notes::add, Base.Servers.NONE, Optional.empty(), false));
    disk.begin(() -> 0);
    return disk;
  }

  /**
   * Makes a file system with a hashed directory, deep block maps, and a transaction in its journal.
   */
  private byte[] make(String kind, String more) throws IOException {
    onHost(
        """
        mkdir -p files/a/b files/many; head -c 400k /dev/urandom >files/a/large; ln -s large files/a/link
        for i in $(seq 80); do echo $i >files/many/$i; echo $i | dd of=files/a/b/sparse bs=8k seek=$i conv=notrunc status=none; done
        truncate -s 8M disk; %s
        """
                .formatted(
                    kind.contains("offset")
                        ? "printf 'label: gpt\\n2048,12000\\n' | sfdisk -q disk"
                        : ":")
            + "mke2fs -q -F -b 1024 -d files -t "
            + kind
            + " disk 5M\n"
            + more);
    return Files.readAllBytes(scratch.resolve("disk"));
  }

  private static void mutate(ByteBuffer block, List<Integer> metadata, Random random) {
    for (int changes = 1 + random.nextInt(4); changes > 0; changes--) {
      int at = random.nextInt(random.nextBoolean() ? 32 : 256) * 4;
      switch (random.nextInt(5)) {
        case 0 -> block.putInt(at, metadata.get(random.nextInt(metadata.size())));
        case 1 ->
            block.putInt(
                at,
                List.of(0, 1, 2, 12, -1, Integer.MAX_VALUE, Integer.MIN_VALUE, 0x8000, 0xffff)
                    .get(random.nextInt(9)));
        case 2 -> block.putInt(at, random.nextInt());
        case 3 -> block.put(at + random.nextInt(4), (byte) random.nextInt(20));
        default -> block.putInt(at, block.getInt(at) ^ (1 << random.nextInt(32)));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ext2",
        "ext4",
        "ext4 -O inline_data,meta_bg,^resize_inode",
        "ext3 -E offset=1048576"
      })
  @Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  @Tag("heavy")
  void noMutationCrashesOrHangsIt(String kind) throws IOException {
    byte[] sound =
        make(
            kind,
            kind.equals("ext4")
                ? "e2fsck -fyD disk || true; dd if=disk of=copy bs=1k skip=3000 count=3; printf 'jo\\njw -b 3000,3001,3002 -r 3003 copy\\njc\\n' | debugfs -w disk"
                : "");
    Scratch probe = new Scratch(sound);
    watch(probe).close();
    assertThat(notes).isEmpty();
    List<Integer> metadata = List.copyOf(probe.read);
    Random random = new Random(kind.hashCode());
    int alerted = 0;
    for (int trial = 0; trial < Integer.getInteger("trials", 150); trial++) {
      Scratch store = new Scratch(sound);
      try (Disk disk = watch(store)) {
        for (int write = 0; write < 25; write++) {
          int at =
              1024 * metadata.get(random.nextInt(random.nextInt(8) == 0 ? 4 : metadata.size()));
          ByteBuffer block =
              ByteBuffer.wrap(Arrays.copyOfRange(store.bytes, at, at + 1024))
                  .order(ByteOrder.LITTLE_ENDIAN);
          mutate(block, metadata, random);
          disk.store().write(at, block);
          disk.store().read(1024L * random.nextInt(SIZE / 1024), block.clear());
        }
        disk.finishWatching();
      }
      alerted += notes.isEmpty() ? 0 : 1;
      watch(store).close();
    }
    assertThat(alerted).isGreaterThan(100);
  }

  @Test
  void aNewLogsInodeMayReachTheDiskBeforeItsData() throws IOException {
    Scratch store = new Scratch(make("ext2", ""));
    int data =
        1024
            * Integer.parseInt(
                onHost(
                        "echo new >new; debugfs -w -R 'write new /logs' disk >&2; debugfs -R 'bmap /logs 0' disk")
                    .out
                    .strip());
    byte[] later = Files.readAllBytes(scratch.resolve("disk"));
    Arrays.fill(store.bytes, data, data + 1024, (byte) 7);
    try (Disk disk =
        new Disk(
            0,
            Device.parse("fixed,size=8MiB,layers=watch,watch-append=/"),
            store,
            new Disk.Site(notes::add, Base.Servers.NONE, Optional.empty(), false))) {
      disk.begin(() -> 0);
      disk.store().write(0, ByteBuffer.wrap(later, 0, data));
      disk.store().write(data, ByteBuffer.wrap(later, data, SIZE - data));
      disk.finishWatching();
    }
    assertThat(notes).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ext2 | ln /a /a/b/loop                                            | lies within itself
          ext2 | set_inode_field /a/large block[TIND] 9000000               | outside the file system
          ext2 | zap_block -f /a -p 255 0                                   | impossible length
          ext4 | set_inode_field /a/b/sparse block[0] 0                     | bad header
          ext4 | zap_block -f <8> -p 1 0                                    | journal's superblock
          """)
  void aCorruptionIsAnAlert(String kind, String change, String alert) throws IOException {
    watch(new Scratch(make(kind, "debugfs -w -R '" + change + "' disk"))).close();
    assertThat(notes).anyMatch(note -> note.startsWith("alert") && note.contains(alert));
  }
}
