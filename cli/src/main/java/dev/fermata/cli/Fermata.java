package dev.fermata.cli;

import static java.util.Objects.requireNonNull;

import dev.fermata.guest.Outcome;
import dev.fermata.input.MemoryLimit;
import dev.fermata.input.ModelException;
import dev.fermata.input.Once;
import dev.fermata.input.Spelling;
import dev.fermata.input.UserException;
import dev.fermata.plugin.Watchdog;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The command line's entry point. */
@Command(
    name = "fermata",
    description = "Runs unmodified programs on simulated storage devices.",
    mixinStandardHelpOptions = true,
    versionProvider = Fermata.Version.class,
    scope = CommandLine.ScopeType.INHERIT,
    subcommands = {
      RunCommand.class,
      SweepCommand.class,
      ReplayCommand.class,
      ImageCommand.class,
      ServeCommand.class,
      ServerCommand.class,
      LearnCommand.class,
      DevicesCommand.class,
      ValidateCommand.class,
      DoctorCommand.class
    },
    synopsisSubcommandLabel = "COMMAND")
public final class Fermata {
  static final int FAILURE = 1;
  static final int BAD_INPUT = 2;

  /** Takes the notes on options and settings. */
  static final Consumer<String> INPUT_NOTES = new Once(Fermata::note);

  private Fermata() {}

  public static void main(String[] arguments) {
    CommandLine commandLine = new CommandLine(new Fermata());
    commandLine
        .setExpandAtFiles(false)
        .setParameterExceptionHandler((error, _) -> refuseUsage(error))
        .setExecutionExceptionHandler((error, command, _) -> report(error, command));
    requireNonNull(commandLine.getSubcommands().get("run")).setStopAtPositional(true);
    if (arguments.length == 0) {
      commandLine.usage(commandLine.getErr());
      System.exit(BAD_INPUT);
    }
    int failed = arguments[0].equals("run") ? Outcome.FAILED : FAILURE;
    Thread.setDefaultUncaughtExceptionHandler(new LastWords(failed));
    Watchdog.setLastResort(failure -> {
      note(String.valueOf(failure.getMessage()));
      Runtime.getRuntime().halt(failed);
    });
    System.exit(commandLine.execute(arguments));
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
    return exitCode(command, BAD_INPUT);
  }

  private static int report(Exception error, CommandLine command) {
    String message =
        switch (error) {
          case UserException _, ModelException _ -> error.getMessage();
          case IOException failure -> UserException.reason(failure);
          default ->
              MemoryLimit.explain(error)
                  .orElse(
                      "internal error, please report it: "
                          + error
                          + " at "
                          + Stream.of(error.getStackTrace()).limit(3).toList());
        };
    command.getErr().println("fermata: " + message);
    return exitCode(command, error instanceof UserException ? BAD_INPUT : FAILURE);
  }

  /** The low exit codes of {@code run} belong to the user's command. */
  private static int exitCode(CommandLine command, int usual) {
    return command.getCommandSpec().userObject() instanceof RunCommand ? Outcome.FAILED : usual;
  }

  /** Tells the user something, on standard error. */
  static void note(String message) {
    System.err.println(ProgressLine.clearing() + "fermata: " + message);
  }

  static String version() {
    return Objects.requireNonNullElse(
        Fermata.class.getPackage().getImplementationVersion(), "unknown");
  }

  /** Returns the directory of this program's jar, where the native files are too. */
  static Path libraryDirectory() {
    try {
      Path jar = Path.of(Fermata.class.getProtectionDomain().getCodeSource().getLocation().toURI());
      return requireNonNull(jar.getParent());
    } catch (java.net.URISyntaxException e) {
      throw new IllegalStateException(e);
    }
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"fermata " + version()};
    }
  }
}
