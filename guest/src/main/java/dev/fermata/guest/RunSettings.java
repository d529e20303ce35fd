package dev.fermata.guest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.device.Device;
import dev.fermata.fs.FileSystemType;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * What to run, and on what machine.
 *
 * @param command the program and its arguments, as the caller's bytes
 * @param nativeDirectory where the clock library and init are
 */
public record RunSettings(
    List<byte[]> command,
    List<Device> devices,
    FileSystemType fileSystem,
    String mountOptions,
    Optional<String> scheduler,
    long memoryBytes,
    ClockSettings clock,
    Optional<String> setup,
    List<Path> shares,
    Optional<Path> kernel,
    OptionalLong timeoutNs,
    Optional<PowerCut> powerCut,
    Path nativeDirectory) {

  /** Returns the command as text, for people. */
  public List<String> commandText() {
    return command.stream().map(argument -> new String(argument, UTF_8)).toList();
  }
}
