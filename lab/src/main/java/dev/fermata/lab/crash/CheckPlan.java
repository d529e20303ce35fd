package dev.fermata.lab.crash;

import dev.fermata.config.Option;
import dev.fermata.config.Options;
import dev.fermata.config.UserException;
import dev.fermata.device.Device;
import dev.fermata.guest.RunOptions;
import dev.fermata.guest.RunSettings;
import dev.fermata.lab.DiskOptions;
import dev.fermata.lab.Installation;
import dev.fermata.lab.KernelChoice;
import dev.fermata.lab.Observer;
import dev.fermata.lab.root.Roots;
import dev.fermata.lab.summary.Json;
import dev.fermata.model.blueprint.Traits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * The machine on which states are checked and opened. It is kept beside the recordings.
 *
 * @param options of a run, which hold from any directory
 */
record CheckPlan(Map<String, List<String>> options) {
  static final String FOLDER = "states";

  private static final String FILE = "machine.json";

  /** The disks are like the recorded ones to the guest, but take no time and have no faults. */
  static CheckPlan of(RunSettings recorded) {
    Options options = recorded.options();
    for (Option<?> own :
        List.of(
            RunOptions.SETUP,
            RunOptions.TIMEOUT,
            RunOptions.SHARE,
            DiskOptions.PLUGIN,
            DiskOptions.DISK)) {
      options = options.without(own);
    }
    for (Device device : recorded.devices()) {
      Traits traits = device.traits();
      options =
          options.with(
              DiskOptions.DISK,
              "fixed,latency=0s,size="
                  + traits.sizeBytes()
                  + "B,block-size="
                  + traits.blockBytes()
                  + "B,rotational="
                  + traits.rotational()
                  + ",discard=false");
    }
    for (Path share : recorded.options().all(RunOptions.SHARE)) {
      options = options.with(RunOptions.SHARE, share.toAbsolutePath());
    }
    for (Path root : recorded.options().all(RunOptions.ROOT)) {
      options = options.with(RunOptions.ROOT, root.toAbsolutePath());
    }
    if (KernelChoice.of(options, false) instanceof KernelChoice.InFile(Path file)) {
      options = options.with(RunOptions.KERNEL, file.toAbsolutePath());
    }
    return new CheckPlan(options.texts());
  }

  RunSettings settings(Installation installation) {
    Options all = new Options(options);
    return new RunSettings(
        List.of(),
        all.all(DiskOptions.DISK).stream().map(Device::parse).toList(),
        all,
        installation.nativeDirectory(),
        all.find(RunOptions.ROOT).map(root -> Roots.open(root, Observer.SILENT)));
  }

  void save(Path folder) throws IOException {
    Files.writeString(folder.resolve(FILE), Json.document(this));
  }

  static CheckPlan load(Path folder) throws IOException {
    if (!Files.isRegularFile(folder.resolve(FILE))) {
      throw new UserException(
          "%s holds no states; name the --out directory of an earlier 'fermata crash'"
              .formatted(folder.resolveSibling("")));
    }
    return Json.read(folder.resolve(FILE), CheckPlan.class);
  }
}
