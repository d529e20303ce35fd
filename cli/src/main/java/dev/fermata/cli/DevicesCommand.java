package dev.fermata.cli;

import dev.fermata.config.Words;
import dev.fermata.device.Catalog;
import dev.fermata.device.Device;
import dev.fermata.lab.DiskOptions;
import dev.fermata.lab.Observer;
import java.io.Console;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "devices",
    description =
        "List the built-in devices, or print one as a device file with every key and its value.")
final class DevicesCommand extends Subcommand {
  @Parameters(
      paramLabel = "DEVICE",
      arity = "0..1",
      description = "A name or file, then ,key=value overrides.")
  private @Nullable String spec;

  DevicesCommand() {
    super(DiskOptions.PLUGINS);
  }

  @Override
  public Integer call() {
    if (spec != null) {
      Device device = DiskOptions.device(spec, options(), Observer.SILENT);
      device.listing().forEach(System.out::println);
      device.notes().forEach(Fermata::note);
      return 0;
    }
    // A script gets a device on every line.
    boolean forPeople =
        Optional.ofNullable(System.console()).filter(Console::isTerminal).isPresent();
    for (Catalog.Shelf shelf : Catalog.SHELVES) {
      if (forPeople) {
        System.out.println(
            (shelf.equals(Catalog.SHELVES.getFirst()) ? "" : "\n") + shelf.title() + ":");
      }
      for (String name : shelf.devices()) {
        Device device = Device.parse(name);
        String mark = name.equals(Catalog.DEFAULT_DEVICE) ? " (default)" : "";
        printRow(name, Words.size(device.traits().sizeBytes()), device.description() + mark);
      }
    }
    Catalog.modelsAsDevices().forEach((name, text) -> printRow(name, "", text));
    DiskOptions.plugins(options()).names().forEach(name -> printRow(name, "", "From a plug-in"));
    return 0;
  }

  private static void printRow(String name, String size, String description) {
    System.out.printf("%-14s %8s  %s%n", name, size, description);
  }
}
