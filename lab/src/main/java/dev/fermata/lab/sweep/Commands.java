package dev.fermata.lab.sweep;

import dev.fermata.device.Device;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** What a sweep needs to know of the commands that it repeats. */
public interface Commands {
  List<String> NAMES = List.of("run", "replay", "serve");

  /** Returns a command's options, without their dashes. */
  Set<String> optionsOf(String command);

  /** Throws a {@link UserException} for what the command would refuse, and returns its devices. */
  List<Device> check(String command, List<String> arguments);

  Path launcher();
}
