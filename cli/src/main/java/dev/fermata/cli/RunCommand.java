package dev.fermata.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.device.Device;
import dev.fermata.guest.Outcome;
import dev.fermata.guest.Preflight;
import dev.fermata.guest.Run;
import dev.fermata.guest.RunSettings;
import dev.fermata.host.Caller;
import dev.fermata.host.Kernel;
import dev.fermata.input.UserException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "run",
    description = "Run a program on simulated disks, in a Linux whose clock pauses and skips.",
    sortOptions = false,
    customSynopsis = "fermata run [OPTION...] -- COMMAND [ARG...]",
    footer = {
      "",
      "The exit status is the command's, or 124 for a time-out, 125 for Fermata's own failure, and 126 or 127 for a command that cannot run.",
      "",
      "Example:",
      "  fermata run --disk fixed,latency=5ms -- sh -c 'cp -r /etc /mnt; sync'"
    })
final class RunCommand implements Callable<Integer>, SweptCommands.Checkable {
  private static final Map<Optional<Path>, Kernel> KERNELS = new HashMap<>();

  @Mixin private RunOptions options;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Write report.html, summary.json, requests.csv and console.log there.")
  private @Nullable Path out;

  @Option(
      names = {"-q", "--quiet"},
      description = "Print no progress and no summary.")
  private boolean quiet;

  @Parameters(
      paramLabel = "COMMAND",
      arity = "1..*",
      description = "The program and its arguments.")
  private List<String> command = new ArrayList<>();

  @Override
  public Integer call() throws IOException {
    RunSettings settings =
        options.toSettings(Caller.lastArguments(command.size()), Fermata.INPUT_NOTES);
    Terminal terminal = new Terminal(!quiet, /* passInput= */ true);
    Preflight.checkSettings(settings, terminal::note);
    Optional<Outcome> refusal = Preflight.checkProgram(settings);
    Outcome outcome = refusal.isPresent() ? refusal.get() : run(settings, terminal);
    outcome.problem().ifPresent(terminal::note);
    return outcome.exitCode();
  }

  @Override
  public List<Device> check(Consumer<String> notes) {
    RunSettings settings =
        options.toSettings(
            command.stream().map(argument -> argument.getBytes(UTF_8)).toList(), notes);
    Preflight.checkSettings(settings, notes);
    // A relative path may lead from another directory, that of a sweep file.
    if (command.getFirst().indexOf('/') <= 0) {
      Preflight.checkProgram(settings)
          .flatMap(Outcome::problem)
          .ifPresent(problem -> {
            throw new UserException(problem);
          });
    }
    // The kernel is fetched now, and not by the first runs all at once.
    kernelOf(settings, notes);
    return settings.devices();
  }

  private static Kernel kernelOf(RunSettings settings, Consumer<String> notes) {
    Kernel kernel =
        KERNELS.computeIfAbsent(
            settings.kernel(),
            file -> file.map(Kernel::at).orElseGet(() -> Kernel.ofDistribution(notes)));
    kernel.warning().ifPresent(notes);
    return kernel;
  }

  private Outcome run(RunSettings settings, Terminal terminal) throws IOException {
    Kernel kernel = kernelOf(settings, terminal::note);
    ResultFiles files = new ResultFiles(out, Optional.empty());
    try (OpenDisks disks =
        new OpenDisks(
            settings.devices(), terminal::note, files.alerts(), settings.powerCut().isPresent())) {
      Run run = new Run(settings, kernel, disks.list(), terminal);
      try (files) {
        Signals.onTermination(
            signal -> run.interrupt(Outcome.of(Outcome.SIGNALLED + signal, "interrupted")));
        Run.Result result = run.execute(files.openRunLogs());
        terminal.endProgress();
        Outcome outcome = terminal.withOutputFailure(result.outcome());
        files.writeSummary(
            json -> RunSummary.writeJson(json, settings, kernel, outcome, result),
            () -> RunSummary.toPage(settings, outcome, result));
        RunSummary.describePowerCut(settings, result)
            .filter(_ -> !quiet || result.lostBytes().isEmpty())
            .ifPresent(terminal::note);
        if (!quiet) {
          result.measurement().map(RunSummary::toText).ifPresent(terminal::print);
          result.measurement().flatMap(RunSummary::clockWarning).ifPresent(terminal::note);
        }
        return outcome;
      }
    }
  }
}
