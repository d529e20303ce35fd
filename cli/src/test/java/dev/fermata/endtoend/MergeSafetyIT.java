package dev.fermata.endtoend;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.store.LockedFile;
import dev.fermata.store.image.Base;
import dev.fermata.store.image.Image;
import dev.fermata.store.image.Images;
import dev.fermata.store.image.Merge;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * However a guest ended, a merge changes neither what its files read nor what e2fsck says. Each
 * kind of file system is one disk of the same guest. {@code -Dseed=N} gives other workloads.
 */
@Tag("parallel")
@Tag("heavy")
class MergeSafetyIT extends EndToEnd {
  private static final Base.Servers LOCAL = Base.Servers.NONE;
  private static final int DELETED_BYTES = 1 << 20;
  private static final String LAST_FILE = "seq 60000";
  private static final List<String> KINDS =
      List.of(
          "ext2 -b 4096 -g 2048",
          "ext4 -b 4096 -g 2048",
          "ext4 -b 4096 -g 2048 -O ^has_journal",
          "ext2 -b 1024 -j",
          "ext3 -b 4096",
          "ext3 -b 1024 -O ^has_journal",
          "ext4 -b 4096 -C 16384 -O bigalloc,^has_journal",
          "ext4 -b 1024 -g 1024 -O meta_bg,^resize_inode,inline_data,fast_commit,orphan_file");

  enum Ending {
    UNMOUNT,
    POWER_CUT,
    KILL
  }

  private record Outcome(String name, long freeBytes, List<String> notes) {}

  private final Random random = new Random(Long.getLong("seed", 1));
  private List<String> kinds = KINDS;

  @Test
  void syncedFilesOutliveAPowerCutAndAMerge() throws IOException {
    kinds = KINDS.subList(0, 3);
    work(Ending.POWER_CUT);
    assertKeptWithANote(mergeAndCompare("ended"));
    loseTheSuperblocksWrites();
    mergeAndCompare("unflagged");
  }

  @ParameterizedTest
  @EnumSource
  void noMergeChangesAFileOrWhatE2fsckSays(Ending ending) throws IOException {
    work(ending);
    if (ending == Ending.UNMOUNT) {
      assertShrunk(mergeAndCompare("ended"));
      return;
    }
    assertKeptWithANote(mergeAndCompare("ended"));
    loseTheSuperblocksWrites();
    mergeAndCompare("unflagged");

    branch("ended", "remounted");
    inGuest(disks("store", names("remounted")), forEachDisk("mount $disk /mnt; umount /mnt"));
    mergeAndCompare("remounted");

    branch("remounted", "repaired");
    inGuest(disks("store", names("repaired")), forEachDisk("e2fsck -fy $disk || [ $? = 1 ]"));
    assertShrunk(mergeAndCompare("repaired"));
  }

  private static void assertKeptWithANote(List<Outcome> outcomes) {
    assertThat(outcomes)
        .allSatisfy(outcome -> {
          assertThat(outcome.freeBytes()).isZero();
          assertThat(outcome.notes()).singleElement().asString().contains("not unmounted cleanly");
        });
  }

  private static void assertShrunk(List<Outcome> outcomes) {
    assertThat(outcomes).allMatch(outcome -> outcome.notes().isEmpty());
    assertThat(outcomes)
        .filteredOn(outcome -> outcome.name().endsWith(".flat"))
        .allMatch(outcome -> outcome.freeBytes() >= DELETED_BYTES / 2);
  }

  private List<String> names(String stage) {
    return IntStream.range(0, kinds.size()).mapToObj(i -> stage + i).toList();
  }

  private static String disks(String key, List<String> images) {
    return images.stream()
        .map(image -> " --disk fixed," + key + "=" + image)
        .collect(Collectors.joining("", "--fs none", ""));
  }

  private static String forEachDisk(String script) {
    return "for disk in /dev/vd?; do\n" + script + "\ndone\n";
  }

  /** Returns commands that make, change, delete and sync files in the working directory. */
  private String steps(int count) {
    StringBuilder script = new StringBuilder();
    for (int step = 0; step < count; step++) {
      String file = "d" + random.nextInt(3) + "/f" + random.nextInt(5);
      String data =
          "seq %d 9999999 | head -c %d"
              .formatted(random.nextInt(1_000_000), 1 + random.nextInt(1 << random.nextInt(6, 18)));
      script
          .append(
              switch (random.nextInt(9)) {
                case 0 -> "rm -f " + file;
                case 1 -> "truncate -s " + random.nextInt(100_000) + " " + file;
                case 2 -> data + " >>" + file;
                case 3 -> "fallocate -l 200k " + file + " 2>/dev/null || :";
                case 4 -> "ln -s $(seq -s / 40) " + file + ".link" + step + "-" + count;
                case 5 ->
                    "mkdir -p " + file + ".d; " + data + " >" + file + ".d/f; sync " + file + ".d";
                default ->
                    "%s | dd of=%s bs=64k seek=%d conv=notrunc,fsync status=none"
                        .formatted(data, file, random.nextInt(6));
              })
          .append('\n');
    }
    return script.toString();
  }

  private void work(Ending ending) throws IOException {
    for (int i = 0; i < kinds.size(); i++) {
      onHost("mke2fs -q -F -N 512 -t " + kinds.get(i) + " formatted" + i + " 48M");
    }
    branch("formatted", "ended");
    random.setSeed(random.nextLong() + ending.name().hashCode());
    String enter = "mkdir -p /tmp/$disk; cd /tmp/$disk\n";
    String script =
        forEachDisk(
                enter
                    + "mount $disk .; cd $PWD; mkdir d0 d1 d2\n"
                    + steps(15)
                    + "yes | head -c "
                    + 2 * DELETED_BYTES
                    + " >gone")
            + "sync; rm /tmp/dev/*/gone; sync\n"
            + forEachDisk(
                enter
                    + steps(10)
                    + LAST_FILE
                    + " | dd of=last bs=1M conv=fsync status=none; sync .")
            + switch (ending) {
              case UNMOUNT -> "cd /; umount /tmp/dev/*";
              // The bitmaps are written back meanwhile, but only as far as the disk's cache.
              case POWER_CUT -> "sleep 40";
              case KILL -> "echo ready; while :; do :; done";
            };
    String options = disks("store", names("ended"));
    if (ending == Ending.KILL) {
      Launch guest = guest(options, script).startUntil("ready");
      guest.handle().destroyForcibly();
      assertThat(guest.finish().status).isEqualTo(128 + 9);
    } else {
      inGuest(options + (ending == Ending.POWER_CUT ? " --power-cut end" : ""), script);
    }
  }

  private void branch(String from, String to) throws IOException {
    for (int i = 0; i < kinds.size(); i++) {
      Images.branch(scratch.resolve(from + i), scratch.resolve(to + i), LOCAL);
    }
  }

  /** Puts back the superblock from before the mount, which says that all is well. */
  private void loseTheSuperblocksWrites() throws IOException {
    branch("ended", "unflagged");
    for (int i = 0; i < kinds.size(); i++) {
      try (Image image = Image.open(scratch.resolve("unflagged" + i), LOCAL)) {
        image.write(
            1024, LockedFile.peek(scratch.resolve("formatted" + i), 2048).slice(1024, 1024));
      }
    }
  }

  private Outcome merge(Path image, Optional<Path> onto, boolean flatten, String out)
      throws IOException {
    List<String> notes = new ArrayList<>();
    Merge.Result result =
        new Merge(image, onto, flatten, false, Optional.of(scratch.resolve(out)))
            .run(LOCAL, notes::add);
    return new Outcome(out, result.freeBytes(), notes);
  }

  /** Merges each image's chain, or the top of it, and flattens a raw copy, which has no history. */
  private List<Outcome> mergeAndCompare(String stage) throws IOException {
    List<Outcome> outcomes = new ArrayList<>();
    List<String> images = new ArrayList<>();
    for (String name : names(stage)) {
      Path image = scratch.resolve(name);
      Path raw = scratch.resolve(name + ".raw");
      Path onRaw = scratch.resolve(name + ".on-raw");
      Images.export(image, raw, LOCAL);
      Images.branch(raw, onRaw, LOCAL);
      Optional<Path> onto =
          Optional.of(scratch.resolve(name.replace(stage, "ended") + ".1.snapshot"))
              .filter(snapshot -> Files.exists(snapshot) && random.nextBoolean());
      outcomes.add(merge(image, onto, false, name + ".merged"));
      outcomes.add(merge(onRaw, Optional.empty(), true, name + ".flat"));
      images.addAll(List.of(name, name + ".merged", name + ".flat"));
    }
    String[] files =
        inGuest(
                disks("base", images),
                forEachDisk(
                    """
                    mount -o errors=continue $disk /mnt; cd /mnt
                    { find . -type f -exec md5sum {} + -o -printf '%p %l\\n' || :; } 2>&1 | sort
                    cd /; umount /mnt; echo NEXT\
                    """))
            .out
            .split("NEXT\n", -1);
    String lastSum = onHost(LAST_FILE + " | md5sum").out.substring(0, 32);
    for (int original = 0; original < images.size(); original += 3) {
      String verdict = e2fsck(images.get(original));
      String kind = kinds.get(original / 3);
      // Without its flag, a journal is not replayed.
      if (!stage.equals("unflagged")) {
        assertThat(files[original]).as("%s, %s", stage, kind).contains(lastSum + "  ./last");
      }
      for (int i = original + 1; i < original + 3; i++) {
        assertThat(files[i]).as("files of %s, %s", images.get(i), kind).isEqualTo(files[original]);
        assertThat(e2fsck(images.get(i))).as("%s, %s", images.get(i), kind).isEqualTo(verdict);
      }
    }
    return outcomes;
  }

  /** Returns what e2fsck finds and repairs, and the files that it leaves. */
  private String e2fsck(String image) throws IOException {
    Images.export(scratch.resolve(image), scratch.resolve("checked"), LOCAL);
    return onHost(
            """
            exec 2>&1; export E2FSCK_TIME=2100000000
            e2fsck -fy checked || echo $?
            mkdir dump; debugfs -R 'rdump / dump' checked; find dump -type f -exec cksum {} + | sort
            rm -rf dump checked
            """)
        .out;
  }
}
