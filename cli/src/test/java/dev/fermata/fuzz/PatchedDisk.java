package dev.fermata.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.store.Store;
import dev.fermata.store.ext.FreeSpace;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * A real file system, with the changes that a fuzzer's input asks for. A disk is too large to be an
 * input itself, so an input is the number of a sample, and then patches of eight bytes: which of
 * the pages that the parser reads (16 bits), how many bytes (2), where (10 of 14), and four bytes.
 */
final class PatchedDisk implements Store, FreeSpace.Source {
  static final int SIZE_BYTES = 6 << 20;
  static final int PAGE_BYTES = 1024;
  private static final int PATCH_BYTES = 8;

  private static final String SAMPLES =
      """
      export E2FSPROGS_FAKE_TIME=1700000000 E2FSCK_TIME=1700000000; id=11111111-2222-3333-4444-555555555555
      mkdir -p files/a/b files/many; seq 60000 >files/a/large; ln -s large files/a/link; seq 40 >files/a/small
      for i in $(seq 40); do echo $i >files/many/a-name-that-fills-a-block-$i; done
      for i in $(seq 9); do echo $i | dd of=files/a/b/sparse bs=40k seek=$i conv=notrunc status=none; done
      make() { n=$1; shift; truncate -s 6M $n; mke2fs -q -F -b 1024 -N 96 -U $id -d files "$@" $n 4M; }
      make 0 -t ext2 -g 2048
      make 1 -t ext4; e2fsck -fyD 1 || [ $? = 1 ]; cp 1 2; dd if=1 of=copy bs=1k skip=1 count=3
      printf 'jo -c\\njw -b 1,2,3 -r 3003 copy\\njc\\n' | debugfs -w 2
      make 3 -t ext4 -g 1024 -O inline_data,meta_bg,^resize_inode,^has_journal
      printf 'ea_set a/link user.x y\\nea_set -f files/a/small a/large user.x\\nmkdir in\\nln a/small in/x\\n' | debugfs -w 3
      truncate -s 6M 4 5; printf 'label: gpt\\n2048,8192\\n' | sfdisk -q 4; printf '1024,,E\\n2048,8192\\n' | sfdisk -q 5
      make 4 -t ext3 -E offset=1048576
      make 5 -t ext4 -C 4096 -O bigalloc,^has_journal -E offset=1048576
      """;
  private static final int SAMPLE_COUNT = 6;

  interface Parser {
    void parse(PatchedDisk disk) throws IOException;
  }

  /** A sound disk, and the pages of it that a parser reads. */
  record Sample(ByteBuffer bytes, List<Integer> pages) {}

  private final Sample sample;
  private final Map<Integer, byte[]> changed = new HashMap<>();
  private final Set<Integer> read = new TreeSet<>();

  PatchedDisk(List<Sample> samples, byte[] input) {
    sample = samples.get(input.length == 0 ? 0 : (input[0] & 0xff) % samples.size());
  }

  /** Makes the samples, and returns an input for each. */
  static List<byte[]> seeds(Path scratch) throws IOException {
    ProcessBuilder shell =
        new ProcessBuilder("bash", "-ec", SAMPLES)
            .directory(scratch.toFile())
            .redirectInput(new File("/dev/null"))
            .redirectErrorStream(true);
    shell.environment().merge("PATH", ":/usr/sbin:/sbin", String::concat);
    Process process = shell.start();
    String output = process.inputReader().readAllAsString();
    assertThat(process.onExit().join().exitValue()).as(output).isZero();
    return IntStream.range(0, SAMPLE_COUNT)
        .mapToObj(i -> Arrays.copyOf(new byte[] {(byte) i}, 1 + 3 * PATCH_BYTES))
        .toList();
  }

  static List<Sample> load(Path scratch, Parser parser) {
    List<Sample> samples = new ArrayList<>();
    try {
      for (int i = 0; i < SAMPLE_COUNT; i++) {
        ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(scratch.resolve(String.valueOf(i))));
        PatchedDisk probe = new PatchedDisk(List.of(new Sample(bytes, List.of())), new byte[0]);
        parser.parse(probe);
        samples.add(new Sample(bytes, List.copyOf(probe.read)));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return samples;
  }

  /** Writes each patched page to a store, which is this or leads to it. */
  void patch(byte[] input, Store through) throws IOException {
    ByteBuffer patches = ByteBuffer.wrap(input);
    for (int at = 1; at + PATCH_BYTES <= input.length; at += PATCH_BYTES) {
      long offsetBytes =
          (long) PAGE_BYTES * sample.pages().get(patches.getChar(at) % sample.pages().size());
      int within = patches.getChar(at + 2) % PAGE_BYTES;
      int count = Math.min(1 + (patches.getChar(at + 2) >> 14), PAGE_BYTES - within);
      through.write(offsetBytes, get(offsetBytes, PAGE_BYTES).put(within, input, at + 4, count));
    }
  }

  @Override
  public void read(long offsetBytes, ByteBuffer into) {
    if (offsetBytes < 0 || offsetBytes + into.remaining() > SIZE_BYTES) {
      throw new AssertionError("a read outside the disk, at " + offsetBytes);
    }
    for (int at = (int) offsetBytes; into.hasRemaining(); ) {
      int count = Math.min(into.remaining(), PAGE_BYTES - at % PAGE_BYTES);
      byte[] page = changed.get(at / PAGE_BYTES);
      byte[] source = page == null ? sample.bytes().array() : page;
      into.put(source, page == null ? at : at % PAGE_BYTES, count);
      read.add(at / PAGE_BYTES);
      at += count;
    }
  }

  /** Takes one whole page. */
  @Override
  public void write(long offsetBytes, ByteBuffer from) {
    byte[] page = new byte[PAGE_BYTES];
    from.get(page);
    changed.put((int) (offsetBytes / PAGE_BYTES), page);
  }

  @Override
  public void discard(long offsetBytes, long lengthBytes) {
    throw new AssertionError("a parser has discarded");
  }

  @Override
  public long sizeBytes() {
    return SIZE_BYTES;
  }

  @Override
  public long skipZeros(long offsetBytes) {
    return offsetBytes;
  }

  @Override
  public long writtenAt(long offsetBytes) {
    return 0;
  }

  @Override
  public boolean isBlank() {
    return false;
  }

  @Override
  public void close() {}
}
