package dev.fermata.fs;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class MountOptionsTest {
  @Test
  void flagsAreSplitFromTheFileSystemsOwnOptionsAndTheLastWordWins() {
    assertThat(MountOptions.parse(FileSystemType.XFS, "defaults,ro,sync,logbufs=8,rw,noatime"))
        .isEqualTo(new MountOptions(16 + 1024, "logbufs=8"));
  }

  @Test
  void theUsersOptionsComeAfterFermatasAndSoOverrideThem() {
    assertThat(MountOptions.parse(FileSystemType.EXT4, "init_itable").data())
        .isEqualTo("noinit_itable,no_prefetch_block_bitmaps,init_itable");
  }
}
