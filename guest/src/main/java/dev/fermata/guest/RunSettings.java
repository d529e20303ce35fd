package dev.fermata.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.Option;
import dev.fermata.config.Options;
import dev.fermata.device.Device;
import dev.fermata.fs.FileSystemType;
import dev.fermata.nodes.Network;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * What to run, and on what machine.
 *
 * @param command the program and its arguments, as the caller's bytes
 * @param options values of {@link RunOptions}
 * @param nativeDirectory where the clock library and init are
 */
public record RunSettings(
    List<byte[]> command, List<Device> devices, Options options, Path nativeDirectory) {

  /** Returns the command as text, for people. */
  public List<String> commandText() {
    return command.stream().map(argument -> new String(argument, UTF_8)).toList();
  }

  public boolean hasZonedDisk() {
    return devices.stream().anyMatch(device -> device.traits().zones().isPresent());
  }

  public Network network() {
    return new Network(find(RunOptions.NODES).orElse(List.of()), options.all(RunOptions.LINK));
  }

  /** Returns how many of the first disks are at a {@code /mnt}. */
  public int mountedDisks() {
    return get(RunOptions.FILE_SYSTEM) == FileSystemType.NONE
        ? 0
        : Math.max(1, network().nodes().size());
  }

  public <T> T get(Option<T> option) {
    return options.get(option);
  }

  public <T> Optional<T> find(Option<T> option) {
    return options.find(option);
  }

  public ClockSettings clock() {
    return new ClockSettings(
        get(RunOptions.CLOCK),
        Math.toIntExact(get(RunOptions.CPUS)),
        get(RunOptions.CPU_SPEED),
        get(RunOptions.SEED));
  }
}
