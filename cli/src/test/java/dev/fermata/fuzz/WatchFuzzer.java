package dev.fermata.fuzz;

import dev.fermata.device.Device;
import dev.fermata.disk.Disk;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The watch: it follows each patch as a write, and then starts anew on what they have left. */
public final class WatchFuzzer implements FuzzTarget {
  private static final Device WATCHED =
      Device.parse(
          "fixed,size=6MiB,layers=watch,watch-change=/many+/in+/a/link+/a/b,watch-append=/a,watch-read=/a/large");
  private static final long STEP_NS = 5_000_000_000L;

  private List<PatchedDisk.Sample> samples;

  @Override
  public List<byte[]> seeds(Path scratch) throws IOException {
    return PatchedDisk.seeds(scratch);
  }

  @Override
  public void parse(byte[] input, Path scratch) throws IOException {
    samples = samples == null ? PatchedDisk.load(scratch, sound -> watch(sound).close()) : samples;
    PatchedDisk store = new PatchedDisk(samples, input);
    try (Disk disk = watch(store)) {
      store.patch(input, disk.store());
      disk.finishWatching();
    }
    watch(store).close();
  }

  private static Disk watch(PatchedDisk store) throws IOException {
    Disk disk = new Disk(0, WATCHED, store, Disk.Site.QUIET);
    long[] nowNs = {0};
    disk.begin(() -> nowNs[0] += STEP_NS);
    return disk;
  }

  @Override
  public int shortRun() {
    return 4_000;
  }
}
