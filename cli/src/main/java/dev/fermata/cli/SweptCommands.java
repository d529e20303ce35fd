package dev.fermata.cli;

import dev.fermata.device.Device;
import dev.fermata.input.UserException;
import dev.fermata.lab.sweep.Commands;
import dev.fermata.lab.sweep.Plan;
import dev.fermata.remote.RemoteDevices;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine;

/** Checks a sweep's configurations with the commands' own code, before anything is run. */
final class SweptCommands implements Commands {
  private static final Set<String> SWEEPS_OWN =
      Set.of("out", "quiet", "help", "version", "nbd", "vhost-user");

  /** A command that can say what it would refuse, without doing anything. */
  interface Checkable {
    List<Device> check(Consumer<String> notes) throws IOException;
  }

  private final Map<String, Set<String>> options = new HashMap<>();

  private static Checkable create(String command) {
    return switch (command) {
      case "run" -> new RunCommand();
      case "replay" -> new ReplayCommand();
      default -> new ServeCommand();
    };
  }

  @Override
  public Set<String> optionsOf(String command) {
    return options.computeIfAbsent(
        command,
        _ ->
            new CommandLine(create(command))
                .getCommandSpec().options().stream()
                    .map(option -> option.longestName().substring(2))
                    .filter(name -> !SWEEPS_OWN.contains(name))
                    .collect(Collectors.toCollection(LinkedHashSet::new)));
  }

  /** Returns every key that can stand for all of a sweep's runs. */
  Set<String> allOptions() {
    return Stream.concat(
            NAMES.stream().flatMap(command -> optionsOf(command).stream()),
            Stream.of(Plan.OVER, Plan.TRACE))
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  @Override
  public List<Device> check(String command, List<String> arguments) {
    Checkable checkable = create(command);
    try {
      new CommandLine(checkable)
          .setExpandAtFiles(false)
          .parseArgs(arguments.toArray(new String[0]));
      return checkable.check(Fermata.INPUT_NOTES);
    } catch (CommandLine.ParameterException | IOException e) {
      throw new UserException(String.valueOf(e.getMessage()));
    } finally {
      RemoteDevices.releaseAll();
    }
  }

  @Override
  public Path launcher() {
    return Path.of(System.getProperty("fermata.launcher", "fermata"));
  }
}
