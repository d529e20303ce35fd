package dev.fermata.cli;

import dev.fermata.config.Spelling;
import dev.fermata.config.UserException;
import dev.fermata.device.plugin.Watchdog;
import dev.fermata.guest.Outcome;
import dev.fermata.lab.Failures;
import dev.fermata.lab.Installation;
import dev.fermata.lab.Observer;
import dev.fermata.lab.sweep.RunWorker;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The command line's entry point. */
@Command(
    name = "fermata",
    description = "Runs unmodified programs on simulated storage devices.",
    mixinStandardHelpOptions = true,
    versionProvider = Fermata.Version.class,
    scope = CommandLine.ScopeType.INHERIT,
    synopsisSubcommandLabel = "COMMAND")
public final class Fermata {
  static final int FAILURE = 1;
  static final int BAD_INPUT = 2;

  /** Prints what an experiment has to say, on standard error. */
  static final Observer OBSERVER =
      new Observer() {
        @Override
        public void note(String message) {
          Fermata.note(message);
        }

        @Override
        public Status follow(Supplier<String> status) {
          return new ProgressLine(status);
        }
      };

  private static final List<String> COMMANDS =
      List.of(
          "run",
          "crash",
          "sweep",
          "compare",
          "replay",
          "image",
          "serve",
          "server",
          "learn",
          "devices",
          "validate",
          "kernel",
          "doctor");

  private Fermata() {}

  public static void main(String[] arguments) throws IOException {
    int failed = arguments.length > 0 && arguments[0].equals("run") ? Outcome.FAILED : FAILURE;
    Thread.setDefaultUncaughtExceptionHandler(new OutOfMemoryHandler(failed));
    Watchdog.setLastResort(failure -> {
      note(String.valueOf(failure.getMessage()));
      Runtime.getRuntime().halt(failed);
    });
    if (List.of(arguments).equals(RunWorker.ARGUMENTS)) {
      new RunWorker(Installation.current()).serve(System.in, System.out);
      System.exit(0);
    }
    Optional<RunRequest> run = RunRequest.ofPlainLine(List.of(arguments));
    System.exit(run.isPresent() ? execute(run.get()) : parseAndExecute(arguments));
  }

  private static int execute(RunRequest run) {
    try {
      return run.execute();
    } catch (IOException | RuntimeException e) {
      tell(e);
      return Outcome.FAILED;
    }
  }

  /** Describes every command. The manual pages and the shell's completion are made from this. */
  public static CommandLine commandLine() {
    return commandLine(COMMANDS);
  }

  private static CommandLine commandLine(List<String> names) {
    CommandLine commandLine = new CommandLine(new Fermata());
    names.forEach(name -> commandLine.addSubcommand(command(name)));
    return commandLine;
  }

  private static int parseAndExecute(String[] arguments) {
    // Describing a command to picocli takes long enough to do it only for the one that is called.
    boolean isNamed = arguments.length > 0 && COMMANDS.contains(arguments[0]);
    CommandLine commandLine = commandLine(isNamed ? List.of(arguments[0]) : COMMANDS);
    commandLine
        .setExpandAtFiles(false)
        .setParameterExceptionHandler((error, _) -> refuseUsage(error))
        .setExecutionExceptionHandler((error, command, _) -> report(error, command));

    if (arguments.length == 0) {
      commandLine.usage(commandLine.getErr());
      return BAD_INPUT;
    }
    return commandLine.execute(arguments);
  }

  private static CommandLine command(String name) {
    return switch (name) {
      case "run" -> new RunCommand().toCommandLine();
      case "crash" -> new CrashCommand().toCommandLine();
      case "sweep" -> new SweepCommand().toCommandLine();
      case "compare" -> new CompareCommand().toCommandLine();
      case "replay" -> new ReplayCommand().toCommandLine();
      case "image" -> new CommandLine(new ImageCommand());
      case "serve" -> new ServeCommand().toCommandLine();
      case "server" -> new ServerCommand().toCommandLine();
      case "learn" -> new LearnCommand().toCommandLine();
      case "devices" -> new DevicesCommand().toCommandLine();
      case "validate" -> new ValidateCommand().toCommandLine();
      case "kernel" -> new CommandLine(new KernelCommand());
      case "doctor" -> new CommandLine(new DoctorCommand());
      default -> throw new IllegalArgumentException(name);
    };
  }

  private static int refuseUsage(CommandLine.ParameterException error) {
    CommandLine command = error.getCommandLine();
    String message = String.valueOf(error.getMessage());
    if (error instanceof CommandLine.UnmatchedArgumentException unmatched
        && !unmatched.getUnmatched().isEmpty()) {
      String given = unmatched.getUnmatched().getFirst();
      if (given.startsWith("-")) {
        Set<String> options = command.getCommandSpec().optionsMap().keySet();
        message =
            "unknown option %s; did you mean '%s'?"
                .formatted(UserException.quote(given), Spelling.nearest(given, options));
      } else if (!command.getSubcommands().isEmpty()) {
        message =
            Spelling.unknown("command", given, command.getSubcommands().keySet()).getMessage();
      }
    }
    command
        .getErr()
        .printf(
            "fermata: %s (see '%s --help')%n", message, command.getCommandSpec().qualifiedName());
    try {
      if (command.getCommand() instanceof Subcommand subcommand) {
        subcommand.clearResults();
      }
    } catch (UserException e) {
      tell(e);
    }
    return exitCode(command, BAD_INPUT);
  }

  private static int report(Exception error, CommandLine command) {
    tell(error);
    return exitCode(command, error instanceof UserException ? BAD_INPUT : FAILURE);
  }

  private static void tell(Exception error) {
    // Otherwise a signal is ending this process, with its own status.
    if (!(error instanceof CancellationException)) {
      System.err.println("fermata: " + Failures.explain(error));
    }
  }

  /** The low exit codes of {@code run} belong to the user's command. */
  private static int exitCode(CommandLine command, int usual) {
    return command.getCommandSpec().userObject() instanceof RunCommand ? Outcome.FAILED : usual;
  }

  /** Tells the user something, on standard error. */
  static void note(String message) {
    System.err.println(ProgressLine.clearing() + "fermata: " + message);
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"fermata " + Installation.version()};
    }
  }
}
