package dev.fermata.cli;

import dev.fermata.config.OptionList;
import dev.fermata.config.Options;
import dev.fermata.config.TextFiles;
import dev.fermata.config.UserException;
import dev.fermata.guest.Outcome;
import dev.fermata.lab.Installation;
import dev.fermata.lab.report.TextTable;
import dev.fermata.lab.sweep.Assignments;
import dev.fermata.lab.sweep.Executor;
import dev.fermata.lab.sweep.ExecutorOptions;
import dev.fermata.lab.sweep.LocalExecutor;
import dev.fermata.lab.sweep.Plan;
import dev.fermata.lab.sweep.Reuse;
import dev.fermata.lab.sweep.Sweep;
import dev.fermata.lab.sweep.SweepFile;
import dev.fermata.lab.sweep.SweepOptions;
import dev.fermata.lab.sweep.SweepResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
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
      "The same command resumes an interrupted sweep, and repeats a finished one.",
      "Example:",
      "  fermata sweep --vary disk.speed=1,10,100 --repeat 3 --out speeds -- cp -r /etc /mnt"
    })
final class SweepCommand extends Subcommand {
  @Option(
      names = "--vary",
      order = FIRST,
      paramLabel = "KEY=VALUES",
      description =
          "An option below without its dashes, disk.KEY, link.KEY or env.NAME; then values, or a range FROM..TO..STEP. Repeatable.")
  private List<String> varied = new ArrayList<>();

  @Option(
      names = "--out",
      order = FIRST,
      paramLabel = "DIR",
      required = true,
      description = "For results.csv, report.html and a folder for each run.")
  private Path out = Path.of("");

  @Option(
      names = "--metric",
      order = FIRST,
      paramLabel = "NAME=REGEX",
      description =
          "Take a number from the command's output: the first group of the last match. Repeatable.")
  private List<String> metrics = new ArrayList<>();

  @Option(
      names = "--retry-failed",
      order = FIRST,
      description = "Do the failed runs in --out again, and keep the others.")
  private boolean retryFailed;

  @Option(
      names = "--extend",
      order = FIRST,
      description = "Keep the runs of a finished sweep in --out, to add repeats or metrics.")
  private boolean extend;

  @Option(
      names = {"-q", "--quiet"},
      order = FIRST,
      description = "Print no progress.")
  private boolean quiet;

  @Parameters(
      paramLabel = "COMMAND",
      arity = "0..*",
      description = "After --, the program and its arguments. Without that, a sweep file.")
  private List<String> operands = new ArrayList<>();

  private volatile int signal;

  SweepCommand() {
    super(new OptionList(ExecutorOptions.ALL, SweepOptions.COMMAND_LINE));
  }

  @Override
  public Integer call() {
    Sweep sweep = new Sweep(Installation.current(), plan(), Fermata.OBSERVER);
    Options where = options().only(ExecutorOptions.ALL.names()::contains);
    Fermata.OBSERVER.tell(where.check(ExecutorOptions.ALL));
    Executor chosen =
        ExecutorOptions.cluster(where, Fermata::note)
            .orElseGet(
                () -> new LocalExecutor(ExecutorOptions.jobs(where).orElseGet(sweep::fittingJobs)));
    Thread worker = Thread.currentThread();
    Signals.onTermination(number -> {
      if (signal == 0) {
        signal = number;
        worker.interrupt();
      }
    });
    SweepResult result;
    try (ProgressLine _ = quiet ? null : ProgressLine.withLog(sweep::status)) {
      result = sweep.run(out, chosen, new Reuse(extend, retryFailed));
    }
    System.out.print(result.table());
    if (result.hasNeeds() && result.isFound()) {
      System.out.println("\n" + TextTable.printable(result.answer()));
    } else {
      Fermata.note(TextTable.printable(result.answer()));
    }
    Fermata.note(
        result.complete()
            ? "the report is " + out.resolve("report.html")
            : "interrupted; the same command resumes the sweep");
    return !result.complete() ? Outcome.SIGNALLED + signal : result.exitCode();
  }

  /** What the command line gives goes over what a file does. */
  private Plan plan() {
    Plan plan = startingPlan().with(options().only(SweepOptions.COMMAND_LINE.names()::contains));
    return Assignments.addTo(plan, varied, metrics);
  }

  private Plan startingPlan() {
    List<String> arguments = parsed().originalArgs();
    boolean isCommand =
        operands.isEmpty()
            || (arguments.size() > operands.size()
                && arguments.get(arguments.size() - operands.size() - 1).equals("--"));
    if (isCommand) {
      return Plan.of(operands);
    } else if (operands.size() > 1
        || !Files.exists(TextFiles.resolve(Path.of(""), operands.getFirst()))) {
      throw new UserException(
          UserException.quote(String.join(" ", operands))
              + " is not one sweep file; check the path, or put -- before a command");
    }
    return SweepFile.read(Path.of(operands.getFirst()));
  }
}
