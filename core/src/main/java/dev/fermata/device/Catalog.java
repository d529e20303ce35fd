package dev.fermata.device;

import dev.fermata.blueprint.Blueprint;
import dev.fermata.disksim.DiskSimDrive;
import dev.fermata.input.Settings;
import dev.fermata.input.TextFiles;
import dev.fermata.model.flash.Ssd;
import dev.fermata.model.hdd.Datasheet;
import dev.fermata.model.hdd.SimpleDisk;
import dev.fermata.model.mems.MemsDevice;
import dev.fermata.model.simple.FixedDevice;
import dev.fermata.model.simple.RateTableDevice;
import dev.fermata.model.table.DriveTables;
import dev.fermata.plugin.ExecModel;
import dev.fermata.plugin.Plugins;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/** The kinds of model and the built-in devices. Adding either takes one line here. */
public final class Catalog {
  /** The disk of a run that names none. */
  public static final String DEFAULT_DEVICE = "cheetah-15k5";

  /** Each has a file of its name among this package's resources. */
  public static final List<String> BUILT_IN_DEVICES =
      List.of(
          "fixed",
          "sd-card",
          "cheetah-15k5",
          "ibm-36g",
          "cheetah-36es",
          "cheetah-50k",
          "nearline-8t",
          "sata-ssd",
          "nvme-ssd",
          "mems-g1",
          "mems-g2",
          "mems-g3");

  static final Map<String, Function<Settings, Blueprint>> MODELS = new LinkedHashMap<>();

  static {
    MODELS.put("fixed", FixedDevice::read);
    MODELS.put("rate-table", RateTableDevice::read);
    MODELS.put("hdd", Datasheet::readHardDisk);
    MODELS.put("simple-hdd", SimpleDisk::read);
    MODELS.put("disksim", DiskSimDrive::read);
    MODELS.put("ssd", Ssd::read);
    MODELS.put("mems", MemsDevice::read);
    MODELS.put("table", DriveTables::read);
    MODELS.put(ExecModel.NAME, ExecModel::read);
  }

  private Catalog() {}

  /** Loads the user's jars, whose models may not take a name that is in use. */
  public static Plugins loadPlugins(List<Path> jars) {
    return Plugins.load(
        jars, Stream.concat(BUILT_IN_DEVICES.stream(), MODELS.keySet().stream()).toList());
  }

  static String builtInText(String name) {
    return TextFiles.resource(Catalog.class, name + ".toml");
  }
}
