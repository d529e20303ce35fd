package dev.fermata.endtoend;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.store.image.Base;
import dev.fermata.store.image.Images;
import dev.fermata.store.image.Merge;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a merge takes to be free, in file systems that e2fsprogs has made and debugfs has bent. */
@Tag("parallel")
class FreeSpaceIT extends EndToEnd {
  private static final int GONE_BYTES = 1 << 20;
  private static final String FILES =
      """
      mkdir -p files/sub; yes | head -c 1M >files/gone; seq 60000 >files/kept; ln -s $(seq -s / 40) files/link
      mkfifo files/pipe; for i in 1 2 3 4 5 6 7; do echo $i >files/sub/$i; done
      """;

  private final List<String> notes = new ArrayList<>();

  private Merge.Result flatten() throws IOException {
    Images.branch(scratch.resolve("raw"), scratch.resolve("image"), Base.Servers.NONE);
    Merge.Result result =
        new Merge(scratch.resolve("image"), Optional.empty(), true, false, Optional.empty())
            .run(Base.Servers.NONE, notes::add);
    Images.export(scratch.resolve("image"), scratch.resolve("merged"), Base.Servers.NONE);
    return result;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ext2 -b 1024",
        "ext2 -r 0",
        "ext2 -b 2048 -g 1024 -O ^sparse_super,^resize_inode",
        "ext2 -l bad",
        "ext3 -b 4096 -g 1024",
        "ext4 -b 1024 -g 512 -O meta_bg,^resize_inode",
        "ext4 -b 1024 -g 512 -O meta_bg,^resize_inode,^flex_bg,^64bit",
        "ext4 -b 4096 -O bigalloc",
        "ext4 -b 1024 -C 2048 -O bigalloc",
        "ext4 -b 1024 -C 2048 -O bigalloc,meta_bg,^resize_inode",
        "ext4 -O sparse_super2,^metadata_csum,uninit_bg",
        "ext4 -O inline_data,quota,project,ea_inode,orphan_file,fast_commit,casefold,verity",
        "ext4 -b 65536 -O ^has_journal",
        "ext4 -E offset=32256"
      })
  void aDeletedFileIsDroppedInEveryLayout(String kind) throws IOException {
    boolean partitioned = kind.contains("offset");
    String suffix = partitioned ? "?offset=32256" : "";
    onHost(
        FILES
            + """
            truncate -s 66M raw; %s; seq 20000 20020 >bad
            mke2fs -q -F -d files -t %s raw 64M
            debugfs -w -R 'rm gone' 'raw%3$s'; e2fsck -fy 'raw%3$s' || [ $? = 1 ] # For the quotas.
            """
                .formatted(partitioned ? "echo 63 | sfdisk -q raw" : ":", kind, suffix));
    long freeBytes = flatten().freeBytes();
    assertThat(notes).isEmpty();
    // Its block map goes too, and blocks that it shares with a neighbour stay.
    assertThat(freeBytes).isBetween(GONE_BYTES - 8 * 4096L, GONE_BYTES + 8 * 4096L);
    onHost(
        "e2fsck -fn 'merged%1$s'; debugfs -R 'cat kept' 'merged%1$s' | cmp - files/kept"
            .formatted(suffix));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ext2 | ssv state 0                                    | has not been checked since
          ext4 | ssv state 3                                    | marked as having errors
          ext4 | feature needs_recovery                         | mount it once
          ext4 | ssv last_orphan 12                             | mount it once
          ext4 | feature orphan_file orphan_present             | mount it once
          ext4 | jo;jw -b 9000 files/kept;jc;feature -needs_recovery | mount it once
          ext4 | ssv journal_inum 0                             | on another device
          ext4 | feature FEATURE_C20                            | does not know
          ext4 | feature FEATURE_I20                            | does not know
          ext4 | feature shared_blocks                          | does not know
          ext2 | sif kept block[0] 15000                        | free that is in use
          ext2 | sif sub/1 block[IND] 15000                     | free that is in use
          ext2 | sif link block[0] 15000                        | free that is in use
          ext2 | sif <1> block[0] 15000                         | free that is in use
          ext4 | sif pipe file_acl 15000                        | free that is in use
          ext4 | sif sub/1 block[4] 0x8001;sif sub/1 block[5] 15000 | free that is in use
          ext2 | set_bg 1 inode_bitmap 15000                    | free that is in use
          ext2 | sif <GONE> links_count 1                       | free that is in use
          ext2 | freeb 2                                        | free that is in use
          ext2 | setb 15000                                     | count of free blocks
          ext2 | sif kept mode 0644                             | no known type
          ext4 | ln <2000> late                                 | calls unused
          """)
  void allIsKeptIfAnythingIsInDoubt(String kind, String commands, String reason)
      throws IOException {
    onHost(
        FILES
            + """
            mke2fs -q -F -b 1024 -d files -t %s raw 16M
            gone=$(debugfs -R 'stat gone' raw | sed -n 's/^Inode: \\([0-9]*\\).*/\\1/p')
            echo 'rm gone;%s' | tr ';' '\\n' | sed s/GONE/$gone/ | debugfs -w raw
            """
                .formatted(kind, commands));
    assertAllKept(reason);
  }

  private void assertAllKept(String reason) throws IOException {
    assertThat(flatten().freeBytes()).isZero();
    assertThat(notes).anyMatch(note -> note.contains(reason));
    assertThat(Files.mismatch(scratch.resolve("raw"), scratch.resolve("merged"))).isEqualTo(-1);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1 << 20})
  void aFileSystemThatAnotherLayoutOverlapsIsLeftAlone(int offsetBytes) throws IOException {
    // Partition 2 lies in the file system's free space.
    onHost(
        """
        truncate -s 32M raw; mke2fs -q -F -t ext2 -E offset=%d raw 30M
        yes | head -c 1M | dd of=raw bs=1M seek=20 conv=notrunc
        printf '\\0\\0\\0\\0\\203\\0\\0\\0\\0\\10\\0\\0\\0\\370\\0\\0\\0\\0\\0\\0\\203\\0\\0\\0\\0\\240\\0\\0\\0\\10\\0\\0' | dd of=raw bs=1 seek=446 conv=notrunc
        printf '\\125\\252' | dd of=raw bs=1 seek=510 conv=notrunc
        """
            .formatted(offsetBytes));
    assertAllKept("overlaps");
  }

  @Test
  void eachPartitionIsJudgedByItself() throws IOException {
    onHost(
        FILES
            + """
            truncate -s 20M raw; printf 'label: gpt\\n2048,8M\\n18432,8M\\n' | sfdisk -q raw
            for at in 1048576 9437184; do
              mke2fs -q -F -b 4096 -d files -t ext4 -O ^has_journal -E offset=$at,nodiscard raw 8M; debugfs -w -R 'rm gone' "raw?offset=$at"
            done
            debugfs -w -R 'ssv state 0' 'raw?offset=9437184'
            """);
    assertThat(flatten().freeBytes()).isEqualTo(GONE_BYTES);
    assertThat(notes).singleElement().asString().contains("partition 2");
    onHost("cmp -i 9M raw merged");
  }

  @Test
  void whatWasWrittenPastTheFileSystemIsKept() throws IOException {
    onHost("mke2fs -q -F -t ext4 -b 4096 raw 32M; $FERMATA image branch raw image");
    inGuest(
        "--fs none --disk fixed,store=image",
        "yes | head -c 40960 | dd of=/dev/vda bs=1M seek=28 conv=fsync");
    assertThat(onHost("$FERMATA image merge image").err)
        .contains("41.0 kB of free blocks is kept", "after its file system's superblock");
    onHost("$FERMATA image export image merged; yes | cmp -n 40960 -i 0:28M - merged");
  }
}
