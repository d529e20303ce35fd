package dev.fermata.fuzz;

import dev.fermata.store.ext.FreeSpace;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * Partition tables, superblocks, journals, groups, inodes and directories, as a merge reads them.
 */
public final class FreeSpaceFuzzer implements FuzzTarget {
  private List<PatchedDisk.Sample> samples;

  @Override
  public List<byte[]> seeds(Path scratch) throws IOException {
    return PatchedDisk.seeds(scratch);
  }

  @Override
  public void parse(byte[] input, Path scratch) throws IOException {
    samples = samples == null ? PatchedDisk.load(scratch, FreeSpaceFuzzer::survey) : samples;
    PatchedDisk disk = new PatchedDisk(samples, input);
    disk.patch(input, disk);
    survey(disk);
  }

  private static void survey(PatchedDisk disk) throws IOException {
    FreeSpace free = new FreeSpace(disk);
    free.survey(_ -> {});
    if (free.judge(0, 4096) != FreeSpace.Verdict.KEEP) {
      throw new AssertionError("a partition table or a superblock is taken to be free");
    }
    for (int at = PatchedDisk.SIZE_BYTES - 4096; at > 0; at -= 1 << 17) {
      var _ = free.judge(at, 4096);
    }
  }

  @Override
  public int shortRun() {
    return 8_000;
  }
}
