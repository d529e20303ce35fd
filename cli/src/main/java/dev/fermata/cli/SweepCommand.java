package dev.fermata.cli;

import dev.fermata.guest.Outcome;
import dev.fermata.input.TextFiles;
import dev.fermata.input.UserException;
import dev.fermata.input.ValueTypes;
import dev.fermata.lab.sweep.Executor;
import dev.fermata.lab.sweep.LocalExecutor;
import dev.fermata.lab.sweep.Plan;
import dev.fermata.lab.sweep.SlurmExecutor;
import dev.fermata.lab.sweep.Sweep;
import dev.fermata.lab.sweep.SweepFile;
import dev.fermata.lab.sweep.Values;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "sweep",
    description =
        "Run or replay over every combination of some settings, with statistics and a report.",
    sortOptions = false,
    customSynopsis = {
      "fermata sweep [OPTION...] --vary KEY=V1,V2... --out DIR -- COMMAND [ARG...]",
      "       fermata sweep [OPTION...] --vary KEY=V1,V2... --out DIR --replay TRACE",
      "       fermata sweep [OPTION...] FILE.toml --out DIR"
    },
    footer = {
      "",
      "The same command again resumes a sweep. Example:",
      "  fermata sweep --vary disk.speed=1,10,100 --repeat 3 --out speeds -- cp -r /etc /mnt"
    })
final class SweepCommand implements Callable<Integer> {
  @CommandLine.Spec private CommandLine.Model.CommandSpec spec;

  @Option(
      names = "--vary",
      paramLabel = "KEY=VALUES",
      description =
          "An option below without its dashes, disk.KEY or env.NAME; then values, or a range FROM..TO..STEP. Repeatable.")
  private List<String> varied = new ArrayList<>();

  @Option(
      names = "--out",
      paramLabel = "DIR",
      required = true,
      description = "For results.csv, report.html and a folder for each run.")
  private Path out = Path.of("");

  @Option(
      names = "--metric",
      paramLabel = "NAME=REGEX",
      description =
          "Take a number from the command's output: the first group of the last match. Repeatable.")
  private List<String> metrics = new ArrayList<>();

  @Option(
      names = "--jobs",
      paramLabel = "N",
      description = "Runs at once. Default: as many as there are cores and memory for.")
  private @Nullable String jobs;

  @Option(names = "--retry-failed", description = "When resuming, do the failed runs again.")
  private boolean retryFailed;

  @Option(
      names = "--executor",
      paramLabel = "NAME",
      description = "local (default), or slurm to submit the runs as job arrays.")
  private String executor = "local";

  @Option(
      names = "--slurm-option",
      paramLabel = "OPTION",
      description =
          "One more argument for sbatch, as in --slurm-option=--partition=long. Repeatable.")
  private List<String> slurmOptions = new ArrayList<>();

  @Option(
      names = {"-q", "--quiet"},
      description = "Print no progress.")
  private boolean quiet;

  @Mixin private PlanOptions planOptions;

  // These two are passed on as they were written.
  @Mixin RunOptions runOptions;
  @Mixin ReplayOptions replayOptions;

  @Parameters(
      paramLabel = "COMMAND",
      arity = "0..*",
      description = "After --, the program and its arguments. Without that, a sweep file.")
  private List<String> operands = new ArrayList<>();

  private volatile int signal;

  /** These are read by name, as a sweep file's keys are. */
  static final class PlanOptions {
    @Option(
        names = "--repeat",
        paramLabel = "N",
        description =
            "Runs of each configuration; or auto: at least 10, and until the 95%% interval is within 5%% of the mean. Default: auto, or 1 where runs repeat exactly.")
    @Nullable String repeat;

    @Option(
        names = "--max-repeat",
        paramLabel = "N",
        description = "The cap for auto. Default: 50.")
    @Nullable String maxRepeat;

    @Option(
        names = "--check",
        paramLabel = "SCRIPT",
        description =
            "Shell text for a second boot on each run's disks, with the run's output as its input. If it fails, the run does.")
    @Nullable String check;

    @Option(
        names = "--setup-each",
        description = "Do --setup in every run, even where once would do.")
    boolean setupEach;

    @Option(names = "--keep-disks", description = "Keep each run's disks as images in its folder.")
    boolean keepDisks;

    @Option(names = "--title", paramLabel = "TEXT", description = "For the report.")
    @Nullable String title;

    @Option(
        names = "--replay",
        paramLabel = "TRACE",
        description = "Replay a trace, in place of a command.")
    @Nullable String trace;

    @Option(
        names = "--over",
        paramLabel = "COMMAND",
        description = "run, replay, or serve: the command runs on this host, against $FERMATA_NBD.")
    @Nullable String over;
  }

  @Override
  public Integer call() throws IOException {
    SweptCommands commands = new SweptCommands();
    Sweep sweep = new Sweep(plan(commands.allOptions()), commands, Fermata::note);
    Executor chosen = executor(sweep);
    Thread worker = Thread.currentThread();
    Signals.onTermination(number -> {
      if (signal == 0) {
        signal = number;
        worker.interrupt();
      }
    });
    Sweep.Ending ending;
    try (ProgressLine _ = quiet ? null : ProgressLine.withLog(sweep::status)) {
      ending = sweep.run(out, chosen, retryFailed);
    } catch (IOException e) {
      throw new UserException(
          "cannot keep the sweep in %s: %s; give --out another directory"
              .formatted(out, UserException.reason(e)));
    }
    System.out.print(ending.table());
    Fermata.note(
        ending.complete()
            ? "the report is " + out.resolve("report.html")
            : "interrupted; the same command resumes the sweep");
    return !ending.complete() ? Outcome.SIGNALLED + signal : ending.sound() ? 0 : Fermata.FAILURE;
  }

  private Executor executor(Sweep sweep) {
    Optional<Integer> most =
        Optional.ofNullable(jobs)
            .map(text ->
                RunOptions.parse("--jobs", ValueTypes.wholeNumber(1, 100_000), text).intValue());
    if (RunOptions.parse(
            "--executor", ValueTypes.choice("executor", List.of("local", "slurm")), executor)
        .equals("slurm")) {
      return new SlurmExecutor(most, slurmOptions, Fermata::note);
    } else if (!slurmOptions.isEmpty()) {
      throw new UserException(
          "--slurm-option has no effect here; add --executor slurm, or remove it");
    }
    return new LocalExecutor(most.orElseGet(sweep::fittingJobs));
  }

  /** What the command line gives goes over what a file does. */
  private Plan plan(Set<String> optionNames) {
    CommandLine.ParseResult given = spec.commandLine().getParseResult();
    Plan start = startingPlan(given.originalArgs(), optionNames);
    Map<String, List<String>> options = new LinkedHashMap<>(start.options());
    Map<String, String> own = new LinkedHashMap<>(start.own());
    Map<String, List<String>> keys = new LinkedHashMap<>(start.varied());
    for (CommandLine.Model.OptionSpec option : given.matchedOptionsSet()) {
      String name = option.longestName().substring(2);
      List<String> values =
          option.typeInfo().isBoolean()
              ? List.of(String.valueOf(option.<Boolean>getValue()))
              : option.originalStringValues();
      if (Plan.OWN_KEYS.contains(name)) {
        own.put(name, values.getFirst());
      } else if (optionNames.contains(name)) {
        options.put(name, values);
        keys.remove(name);
      }
    }
    if (planOptions.repeat != null
        && !planOptions.repeat.equals("auto")
        && planOptions.maxRepeat == null) {
      own.remove("max-repeat");
    }
    pairs("--vary", varied, "disk.speed=1,10,100")
        .forEach((key, values) -> keys.put(key, Values.split(key, values)));
    Map<String, Pattern> patterns = new LinkedHashMap<>(start.metrics());
    pairs("--metric", metrics, "'iops=IOPS=([0-9.]+)'")
        .forEach((name, regex) -> patterns.put(name, Plan.metric(name, regex)));
    return new Plan(options, own, keys, patterns, start.command(), start.directory());
  }

  private Plan startingPlan(List<String> arguments, Set<String> optionNames) {
    boolean isCommand =
        operands.isEmpty()
            || (arguments.size() > operands.size()
                && arguments.get(arguments.size() - operands.size() - 1).equals("--"));
    if (isCommand) {
      return new Plan(
          Map.of(), Map.of(), Map.of(), Map.of(), operands, Path.of("").toAbsolutePath());
    } else if (operands.size() > 1
        || !Files.exists(TextFiles.resolve(Path.of(""), operands.getFirst()))) {
      throw new UserException(
          UserException.quote(String.join(" ", operands))
              + " is not one sweep file; check the path, or put -- before a command");
    }
    return SweepFile.read(Path.of(operands.getFirst()), optionNames);
  }

  private static Map<String, String> pairs(String option, List<String> texts, String example) {
    Map<String, String> pairs = new LinkedHashMap<>();
    for (String text : texts) {
      String[] parts = text.split("=", 2);
      if (parts.length < 2 || parts[1].isEmpty()) {
        throw new UserException(
            "%s %s has nothing after an '='; write for example %s"
                .formatted(option, UserException.quote(text), example));
      } else if (pairs.put(parts[0], parts[1]) != null) {
        throw new UserException(
            "%s names %s twice; give it once".formatted(option, UserException.quote(parts[0])));
      }
    }
    return pairs;
  }
}
