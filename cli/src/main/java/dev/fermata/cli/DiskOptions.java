package dev.fermata.cli;

import dev.fermata.device.Catalog;
import dev.fermata.device.Device;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The disks of a command. */
final class DiskOptions {
  @Option(
      names = "--disk",
      paramLabel = "DEVICE",
      description =
          "A built-in device or a device file, then ,key=value overrides. Repeatable. Default: "
              + Catalog.DEFAULT_DEVICE
              + ".")
  private List<String> specs = new ArrayList<>();

  @Mixin private PluginOptions plugins;

  boolean isGiven() {
    return !specs.isEmpty();
  }

  /** Reads the devices, and passes on their warnings. */
  List<Device> devices(Consumer<String> notes) {
    List<Device> devices =
        (isGiven() ? specs : List.of(Catalog.DEFAULT_DEVICE)).stream().map(plugins::parse).toList();
    devices.stream().flatMap(device -> device.notes().stream()).distinct().forEach(notes);
    return devices;
  }
}
