package dev.fermata.lab.sweep;

import static java.util.Objects.requireNonNull;

import dev.fermata.config.Options;
import dev.fermata.config.Spec;
import dev.fermata.config.UserException;
import dev.fermata.config.Words;
import dev.fermata.device.Device;
import dev.fermata.device.Layers;
import dev.fermata.guest.RunOptions;
import dev.fermata.lab.DiskOptions;
import dev.fermata.lab.KernelChoice;
import dev.fermata.store.ImageMagic;
import dev.fermata.store.image.Base;
import dev.fermata.store.image.Images;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Writes the shell script of each run of a sweep. A run never writes the user's store: it gets a
 * branch of it.
 */
final class RunScripts {
  private static final String FERMATA = "\"$FERMATA\" ";

  private static final String CAN_PARK = "can-park";

  private final Plan plan;
  private final SweepDirectory space;
  private final Map<Configuration, List<Device>> devices;
  private final Map<Path, Path> rawBases = new HashMap<>();
  private final boolean keepsFiles;
  private final boolean mayBePreempted;

  RunScripts(
      Plan plan,
      SweepDirectory space,
      Map<Configuration, List<Device>> devices,
      boolean mayBePreempted) {
    this.mayBePreempted = mayBePreempted;
    this.plan = plan;
    this.space = space;
    this.devices = devices;
    keepsFiles = plan.own().has(SweepOptions.CHECK) || plan.own().get(SweepOptions.KEEP_DISKS);
    devices.forEach(
        (configuration, disks) -> disks.forEach(device -> check(configuration, device)));
  }

  private void check(Configuration configuration, Device device) {
    if (device.store().file().filter(Files::notExists).isPresent()) {
      throw new UserException(
          "the store "
              + device.store().name()
              + " does not exist, and a sweep's runs write only branches of their own; leave store out, and give --keep-disks to keep those");
    } else if (keepsFiles && (!canBranch(device) || configuration.over() == SweepTarget.REPLAY)) {
      throw new UserException(
          "check and keep-disks need each run's disks in files; leave out replays, server= and store="
              + device.store().name());
    } else if (plan.own().has(SweepOptions.CHECK) && configuration.over() != SweepTarget.RUN) {
      throw new UserException(
          "a check boots a guest on the disks of a run; remove it from a sweep over "
              + configuration.over().label());
    }
  }

  private static boolean canBranch(Device device) {
    return !device.isRemote() && (device.store().lasts() || device.store().name().equals("temp"));
  }

  /** Returns the options of the second boot, on the disks that a run has left. */
  private static Options ofCheck(Configuration configuration, List<Spec> disks) {
    return configuration
        .on(withoutFaults(disks.stream().map(disk -> disk.with("base", "")).toList()))
        .without(RunOptions.SETUP)
        .without(RunOptions.RESUME)
        .without(RunOptions.POWER_CUT);
  }

  private static List<Spec> withoutFaults(List<Spec> disks) {
    return disks.stream()
        .map(disk -> {
          Map<String, String> keys = new LinkedHashMap<>(disk.overrides());
          keys.keySet()
              .removeIf(key ->
                  keys.containsKey("layers") && Layers.failsRequests(key.replaceFirst("-.*", "")));
          String layers =
              Stream.of(keys.getOrDefault("layers", "").split("\\+", -1))
                  .filter(name -> !Layers.failsRequests(name))
                  .collect(Collectors.joining("+"));
          return new Spec(disk.base(), keys).with("layers", layers);
        })
        .toList();
  }

  private static Path diskIn(Path folder, int disk) {
    return folder.resolve("disk" + disk + ".img");
  }

  private static String removeDisks(Path folder) {
    return "rm -f " + Words.quoted(folder.toString()) + "/disk[0-9]*.img";
  }

  private Optional<Path> baseOf(Configuration configuration, int disk) throws IOException {
    Optional<Path> origin = requireNonNull(devices.get(configuration)).get(disk).store().origin();
    if (origin.isEmpty() || ImageMagic.isImage(origin.get())) {
      return origin.map(Path::toAbsolutePath);
    }
    // An image on a raw file remembers its hash, which every branch would otherwise work out.
    Path folder = space.bases();
    Path image =
        rawBases.computeIfAbsent(
            origin.get(), _ -> folder.resolve("raw" + (rawBases.size() + 1) + ".img"));
    if (!Files.exists(image)) {
      Images.createOn(origin.get(), image, Base.Servers.NONE);
    }
    return Optional.of(image);
  }

  private Path blank(long sizeBytes) throws IOException {
    Path image = space.bases().resolve("blank" + sizeBytes + ".img");
    if (!Files.exists(image)) {
      Images.create(image, sizeBytes);
    }
    return image;
  }

  private List<Spec> disksInFiles(Configuration configuration, Path folder) throws IOException {
    List<Spec> disks = new ArrayList<>();
    for (Device device : requireNonNull(devices.get(configuration))) {
      Optional<Path> base = baseOf(configuration, disks.size());
      disks.add(
          configuration
              .disks()
              .get(disks.size())
              .with("store", diskIn(folder, disks.size()).toString())
              .with(
                  "base",
                  (base.isPresent() ? base.get() : blank(device.traits().storeBytes()))
                      .toString()));
    }
    return disks;
  }

  private List<Spec> temporaryDisks(Configuration configuration) throws IOException {
    List<Spec> disks = new ArrayList<>();
    for (Device device : requireNonNull(devices.get(configuration))) {
      Optional<String> base =
          device.isRemote()
              ? Optional.of(device.store().name()).filter(_ -> device.store().lasts())
              : baseOf(configuration, disks.size()).map(Path::toString);
      Spec spec = configuration.disks().get(disks.size());
      disks.add(base.map(name -> spec.with("store", "temp").with("base", name)).orElse(spec));
    }
    return disks;
  }

  /** A resumed run would lose its explanation, and has no disks in files. */
  private boolean parksItself(Configuration configuration) {
    return mayBePreempted
        && !keepsFiles
        && configuration.over() == SweepTarget.RUN
        && configuration.kernel() == KernelChoice.Named.BUILT
        && !configuration.options().has(RunOptions.POWER_CUT)
        && !configuration.options().get(RunOptions.EXPLAIN)
        && requireNonNull(devices.get(configuration)).stream().allMatch(Device::canBeSaved);
  }

  /** See park.sh. */
  private static List<String> parkingLines(Configuration configuration, Path folder, String toRun) {
    String here = Words.quoted(folder.toString());
    String start =
        "exec %srun -q --out %s --park %2$s/parking --park-at signal ".formatted(FERMATA, here);
    String timeout =
        Words.command(
            configuration.options().only(RunOptions.TIMEOUT.name()::equals).toArguments());
    return List.of(
        "[ ! -e %s/parked ] || %s--resume %1$s/parked %s".formatted(here, start, timeout),
        start + toRun);
  }

  /** A model of the user's may print, exit or keep state, and so gets a process of its own. */
  private boolean suitsWorker(Configuration configuration) {
    return configuration.over() == SweepTarget.RUN
        && !keepsFiles
        && !configuration.options().has(DiskOptions.PLUGIN)
        && requireNonNull(devices.get(configuration)).stream().allMatch(Device::canBeSaved);
  }

  void writeRun(Configuration configuration, Path folder, Workers workers) throws IOException {
    List<Spec> disks =
        keepsFiles ? disksInFiles(configuration, folder) : temporaryDisks(configuration);
    List<String> arguments = configuration.on(disks).toArguments();
    String operands = Words.command(configuration.operands());
    String here = Words.quoted(folder.toString());
    List<String> lines = new ArrayList<>();
    if (keepsFiles) {
      lines.add(removeDisks(folder) + " " + here + "/check.log");
    }
    String toRun = Words.command(arguments) + (operands.isEmpty() ? "" : " -- " + operands);
    if (parksItself(configuration)) {
      space.writeScript(folder, configuration, parkingLines(configuration, folder, toRun));
      Files.writeString(folder.resolve(CAN_PARK), "");
      return;
    }
    Files.deleteIfExists(folder.resolve(CAN_PARK));
    if (suitsWorker(configuration)) {
      workers.offer(
          folder,
          space.preamble(configuration),
          new RunWorker.Job(
              folder.toString(), configuration.on(disks).texts(), configuration.operands()));
    }
    lines.add(
        switch (configuration.over()) {
          case SERVE ->
              "sh \"$FERMATA_SWEEP/serve.sh\" %s %d %s %s"
                  .formatted(here, arguments.size(), Words.command(arguments), operands);
          case RUN -> FERMATA + "run -q --out " + here + " " + toRun;
          case REPLAY ->
              FERMATA + "replay --out " + here + " " + Words.command(arguments) + " -- " + operands;
        });
    plan.own()
        .find(SweepOptions.CHECK)
        .ifPresent(script -> {
          List<String> again = ofCheck(configuration, disks).toArguments();
          lines.add(
              "%srun -q %s -- sh -ec %s <%s/stdout >%4$s/check.log 2>&1"
                  .formatted(FERMATA, Words.command(again), Words.quoted(script), here));
        });
    if (keepsFiles && !plan.own().get(SweepOptions.KEEP_DISKS)) {
      lines.add(removeDisks(folder));
    }
    space.writeScript(folder, configuration, lines);
  }
}
