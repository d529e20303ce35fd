package dev.fermata.device.disksim;

import dev.fermata.config.Key;
import dev.fermata.config.Quantity;
import dev.fermata.config.Settings;
import dev.fermata.config.Spelling;
import dev.fermata.config.TextFiles;
import dev.fermata.config.ValueTypes;
import dev.fermata.device.hdd.HardDisk;
import dev.fermata.device.hdd.Layout;
import dev.fermata.device.hdd.Mechanics;
import dev.fermata.model.blueprint.Blueprint;
import dev.fermata.model.blueprint.Traits;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** A device that DiskSim's own files describe. Its model's keys override what they say. */
public final class DiskSimDrive {
  public static final Key<String> FILE =
      new Key<>("file", ValueTypes.TEXT, "DiskSim's .parv, .diskspecs or .specs file");

  static final long MAX_CYLINDERS = 100_000_000;
  static final int MAX_HEADS = 256;
  static final int MAX_SECTORS_PER_TRACK = 1_000_000;

  private static final Key<String> DRIVE =
      new Key<>("drive", ValueTypes.TEXT, "which of the file's devices");

  private static final String HARD_DISK = "disksim_disk";
  private static final String SIMPLE_DISK = "disksim_simpledisk";
  private static final String MEMS = "memsmodel_mems";

  private DiskSimDrive() {}

  public static boolean isDiskSimFile(String name) {
    return name.toLowerCase(Locale.ROOT).matches("(?s).*\\.(parv|diskspecs?|specs)");
  }

  public static Blueprint read(Settings settings) {
    List<String> warnings = new ArrayList<>();
    ParameterFile file =
        new ParameterFile(TextFiles.resolve(Path.of(""), settings.require(FILE)), warnings);
    Block device = chooseDrive(file, settings, warnings);
    SystemReader.Route route = SystemReader.read(file, warnings);
    Blueprint blueprint =
        switch (device.type()) {
          case SIMPLE_DISK -> SimpleDiskReader.read(device, route, settings, warnings);
          case MEMS -> new MemsReader(device, settings).read(route, warnings);
          default -> readHardDisk(device, route, settings, warnings);
        };
    return blueprint.withWarnings(warnings);
  }

  private static Blueprint readHardDisk(
      Block disk, SystemReader.Route route, Settings settings, List<String> warnings) {
    Block model = disk.get("Model").block();
    Layout layout = MechanicsReader.readLayout(model, warnings);
    Mechanics mechanics = MechanicsReader.readMechanics(model, layout, settings, warnings);
    long sizeBytes = size(model, layout, settings, warnings);
    model.warnOfUnread(warnings);
    new ControllerReader(disk, mechanics, route, settings, warnings).read();
    return HardDisk.blueprint(mechanics, sizeBytes, settings);
  }

  private static Block chooseDrive(ParameterFile file, Settings settings, List<String> warnings) {
    List<Block> drives = file.inUse(HARD_DISK, SIMPLE_DISK, MEMS);
    if (drives.isEmpty()) {
      throw settings.invalid(
          FILE,
          "has no disksim_disk block, nor a disksim_simpledisk or memsmodel_mems block; give a device's own file, or a .parv file that sources one");
    }
    Optional<String> chosen = settings.find(DRIVE);
    if (chosen.isEmpty()) {
      if (drives.size() > 1) {
        warnings.add(
            "the file has %d drives, and this is the first, %s; choose another with drive=NAME, such as drive=%s"
                .formatted(drives.size(), drives.getFirst().name(), drives.get(1).name()));
      }
      return drives.getFirst();
    }
    List<Block> all = file.all(HARD_DISK, SIMPLE_DISK, MEMS);
    return all.stream()
        .filter(drive -> drive.name().equalsIgnoreCase(chosen.get()))
        .findFirst()
        .orElseThrow(
            () -> Spelling.unknown("drive", chosen.get(), all.stream().map(Block::name).toList()));
  }

  private static long size(Block model, Layout layout, Settings settings, List<String> warnings) {
    long stated = MechanicsReader.blockCount(model);
    if (layout.sectors() < 8) {
      throw model.invalid("the layout holds no data; check its zones");
    } else if (stated > layout.sectors()) {
      warnings.add(
          "%s: Block count is %d but the layout holds %d, which is used"
              .formatted(model.origin(), stated, layout.sectors()));
    }
    long mostBytes = Math.min(stated, layout.sectors()) * Layout.SECTOR_BYTES;
    long sizeBytes = settings.get(Traits.SIZE, mostBytes);
    if (sizeBytes > mostBytes) {
      throw settings.invalid(
          Traits.SIZE,
          "this drive's layout holds "
              + Quantity.SIZE.format(mostBytes)
              + "; use that or less, or a drive that is described by its datasheet");
    }
    return sizeBytes;
  }

  /** Returns the choice that a parameter gives by its number, from 0. */
  static <T> T numbered(Block block, String key, List<T> choices) {
    return choices.get((int) block.count(key, choices.size() - 1));
  }

  /** Returns the choice that a word names, in any letter case. */
  static String named(Value word, String... choices) {
    return word.as(ValueTypes.choice("value", List.of(choices)), word.word());
  }
}
