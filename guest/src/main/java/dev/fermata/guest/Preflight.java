package dev.fermata.guest;

import dev.fermata.config.UserException;
import dev.fermata.device.Device;
import dev.fermata.fs.FileSystemType;
import dev.fermata.host.Programs;
import dev.fermata.nodes.Network;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** The checks that need no guest, so that a mistake is reported before the boot. */
public final class Preflight {
  static final Path MOUNT_POINT = Path.of("/mnt");

  private static final List<Path> GUESTS_OWN = List.of(Path.of("/proc"), Path.of("/sys"));

  private Preflight() {}

  /** Throws a {@link UserException} for settings that cannot work together. */
  public static void checkSettings(RunSettings settings, Consumer<String> notes) {
    if (settings.options().has(RunOptions.SEED) && !settings.clock().isCounted()) {
      throw new UserException(
          "--seed has no effect on the measured clock; add --clock counted, or remove it");
    }
    if (settings.devices().size() > Protocol.MAX_DISKS) {
      throw new UserException(
          "a guest takes at most " + Protocol.MAX_DISKS + " disks; give fewer --disk options");
    }
    checkNodes(settings, notes);
    checkParking(settings);
    for (Device mounted : settings.devices().subList(0, settings.mountedDisks())) {
      checkMount(mounted, notes);
      mounted.traits().zones().ifPresent(settings.get(RunOptions.FILE_SYSTEM)::checkFit);
    }
    if (settings.mountedDisks() == 0 && !settings.get(RunOptions.MOUNT_OPTIONS).isEmpty()) {
      throw new UserException("--mount-options has no effect with --fs none; remove one of them");
    }
    for (Device device : settings.devices()) {
      if (!device.store().keepsData() && device.layers().seeingData().isPresent()) {
        throw new UserException(
            "store=none keeps no data for the "
                + device.layers().seeingData().get()
                + " layer to see; use store=temp");
      }
    }
    for (Path share : settings.options().all(RunOptions.SHARE)) {
      checkShare(share, settings);
    }
  }

  private static void checkNodes(RunSettings settings, Consumer<String> notes) {
    List<Network.Direction> _ = settings.network().directions();
    int nodes = settings.network().nodes().size();
    if (nodes > settings.devices().size()) {
      throw new UserException(
          "there are %d nodes and %d disks; give a --disk for each node, or one for all"
              .formatted(nodes, settings.devices().size()));
    } else if (nodes > settings.clock().cpus() && !settings.options().has(RunOptions.CPUS)) {
      notes.accept(
          "the nodes share one CPU, so one's computing holds up the others; --cpus %d gives each its own"
              .formatted(nodes));
    }
  }

  private static void checkParking(RunSettings settings) {
    boolean parks = settings.options().has(RunOptions.PARK);
    if (!parks && settings.options().has(RunOptions.PARK_AT)) {
      throw new UserException("--park-at needs a place for the guest; add --park DIR");
    } else if (parks && settings.options().has(RunOptions.POWER_CUT)) {
      throw new UserException(
          "--power-cut leaves nothing for --park to save; park first, and cut the power in a run with --resume");
    } else if (parks && settings.devices().stream().anyMatch(Device::isRemote)) {
      throw new UserException(
          "a disk on a server cannot be parked; leave server= out, or remove --park");
    }
  }

  private static void checkMount(Device device, Consumer<String> notes) {
    if (!device.store().keepsData()) {
      throw new UserException(
          "store=none keeps no data, so it cannot hold a file system; add --fs none, or use store=temp");
    }
    if (!Files.isDirectory(MOUNT_POINT)) {
      throw new UserException(
          "the host has no /mnt for the guest to mount the disk on; create it, or use --fs none");
    }
    Path directory = Path.of("").toAbsolutePath();
    if (directory.startsWith(MOUNT_POINT) && !directory.equals(MOUNT_POINT)) {
      notes.accept(
          "the disk at /mnt hides "
              + directory
              + "; its files can be reached only by relative paths");
    }
  }

  private static void checkShare(Path share, RunSettings settings) {
    if (!Files.isDirectory(share) || !Files.isWritable(share)) {
      throw new UserException(
          "--share " + share + ": not a directory that you can write; create it, or name another");
    }
    Path real = realPath(share);
    if (real.getParent() == null
        || real.equals(Path.of("/dev"))
        || GUESTS_OWN.stream().anyMatch(real::startsWith)) {
      throw new UserException(
          "--share "
              + share
              + ": the guest needs its own there; name a directory that holds your files");
    }
    if (settings.get(RunOptions.FILE_SYSTEM) != FileSystemType.NONE
        && real.startsWith(MOUNT_POINT)) {
      throw new UserException(
          "--share "
              + share
              + ": the disk at /mnt would hide it; name a directory outside /mnt, or use --fs none");
    }
  }

  static Path realPath(Path existing) {
    try {
      return existing.toRealPath();
    } catch (IOException e) {
      throw new UserException("cannot resolve " + existing, e);
    }
  }

  /** Returns how the run would end if the program cannot be started and that is known already. */
  public static Optional<Outcome> checkProgram(RunSettings settings) {
    String name = settings.commandText().getFirst();
    boolean undecodable = name.indexOf('\uFFFD') >= 0;
    if (undecodable
        || settings.tools().contains(name)
        || settings.root().isPresent()
        || settings.options().has(RunOptions.ENV) // It may set the PATH.
        || settings.options().has(RunOptions.RESUME) // An earlier command may have made it.
        || settings.find(RunOptions.SETUP).isPresent()) { // The setup script may make the program.
      return Optional.empty();
    }
    List<Path> candidates = Programs.candidates(name);
    if (candidates.stream()
        .anyMatch(file -> Programs.isRunnable(file) || mayBeOnDisk(file, settings))) {
      return Optional.empty();
    }
    String quoted = UserException.quote(name);
    if (!name.isEmpty() && candidates.stream().anyMatch(Files::exists)) {
      return Optional.of(
          Outcome.of(
              Outcome.CANNOT_RUN,
              quoted + " is not an executable file; check the path, or chmod +x it"));
    }
    if (name.equals(FaultCommand.NAME)) {
      return Optional.of(
          Outcome.of(Outcome.NOT_FOUND, "'fault' needs a disk with faults; add layers=faults"));
    }
    String remedy =
        name.contains(" ")
            ? "to run shell text, use: sh -c " + quoted
            : Programs.findTool(name)
                .map(found -> "it is not on your PATH, so write " + found)
                .orElse("install it on the host, or check its path");
    return Optional.of(Outcome.of(Outcome.NOT_FOUND, quoted + ": command not found; " + remedy));
  }

  private static boolean mayBeOnDisk(Path file, RunSettings settings) {
    Path absolute = file.toAbsolutePath().normalize();
    return absolute.startsWith("/run/fermata")
        || (absolute.startsWith(MOUNT_POINT) && settings.devices().getFirst().store().hasHistory());
  }
}
