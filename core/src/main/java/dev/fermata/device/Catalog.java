package dev.fermata.device;

import dev.fermata.config.TextFiles;
import dev.fermata.device.disksim.DiskSimDrive;
import dev.fermata.device.flash.Ssd;
import dev.fermata.device.flash.SsdRemarks;
import dev.fermata.device.hdd.Datasheet;
import dev.fermata.device.hdd.SimpleDisk;
import dev.fermata.device.mems.MemsDevice;
import dev.fermata.device.plugin.ExecModel;
import dev.fermata.device.plugin.Plugins;
import dev.fermata.device.simple.FixedDevice;
import dev.fermata.device.simple.RateTableDevice;
import dev.fermata.device.table.DriveTables;
import dev.fermata.model.blueprint.ModelKind;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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

  public static final List<ModelKind> MODELS =
      List.of(
          ModelKind.of("fixed", FixedDevice::read),
          ModelKind.of("rate-table", RateTableDevice::read),
          ModelKind.of("hdd", Datasheet::readHardDisk),
          ModelKind.of("simple-hdd", SimpleDisk::read),
          ModelKind.of("disksim", DiskSimDrive::read).readingFiles(DiskSimDrive::isDiskSimFile),
          ModelKind.of("ssd", Ssd::read).with(new SsdRemarks()),
          ModelKind.of("mems", MemsDevice::read),
          ModelKind.of("table", DriveTables::read),
          ModelKind.of("exec", ExecModel::read)
              .runningAProgram()
              .namedAsDevice("Your own model in any language: exec,command=PROGRAM"));

  private Catalog() {}

  /** Loads the user's jars, whose models may not take a name that is in use. */
  public static Plugins loadPlugins(List<Path> jars) {
    return Plugins.load(jars, Stream.concat(BUILT_IN_DEVICES.stream(), modelNames()).toList());
  }

  static Stream<String> modelNames() {
    return MODELS.stream().map(ModelKind::name);
  }

  /** Returns the built-in kind of model that has this name. */
  public static Optional<ModelKind> model(String name) {
    return MODELS.stream().filter(kind -> kind.name().equalsIgnoreCase(name.strip())).findFirst();
  }

  /** Returns the kind of model that reads a file of this name in a format of its own. */
  public static Optional<ModelKind> readerOf(String fileName) {
    return MODELS.stream().filter(kind -> kind.ownFiles().test(fileName)).findFirst();
  }

  /** Returns the models that can be named as devices, with their descriptions. */
  public static Map<String, String> modelsAsDevices() {
    Map<String, String> descriptions = new LinkedHashMap<>();
    MODELS.forEach(kind -> kind.asDevice().ifPresent(text -> descriptions.put(kind.name(), text)));
    return descriptions;
  }

  /** Returns whether the built-in model of this name starts a program of the user's. */
  public static boolean runsProgram(String model) {
    return model(model).filter(ModelKind::runsProgram).isPresent();
  }

  static String builtInText(String name) {
    return TextFiles.resource(Catalog.class, name + ".toml");
  }
}
