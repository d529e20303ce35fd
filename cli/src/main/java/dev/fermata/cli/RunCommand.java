package dev.fermata.cli;

import dev.fermata.guest.Outcome;
import dev.fermata.guest.Preflight;
import dev.fermata.guest.Run;
import dev.fermata.guest.RunSettings;
import dev.fermata.host.Caller;
import dev.fermata.host.Kernel;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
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
final class RunCommand implements Callable<Integer> {
  @Mixin private RunOptions options;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Write summary.json, requests.csv and console.log there.")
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
    RunSettings settings = options.toSettings(Caller.lastArguments(command.size()));
    Terminal terminal = new Terminal(!quiet, /* passInput= */ true);
    Preflight.checkSettings(settings, terminal::note);
    Optional<Outcome> refusal = Preflight.checkProgram(settings);
    Outcome outcome = refusal.isPresent() ? refusal.get() : run(settings, terminal);
    outcome.problem().ifPresent(terminal::note);
    return outcome.exitCode();
  }

  private Outcome run(RunSettings settings, Terminal terminal) throws IOException {
    Kernel kernel =
        settings.kernel().map(Kernel::at).orElseGet(() -> Kernel.ofDistribution(terminal::note));
    kernel.warning().ifPresent(terminal::note);
    try (OpenStores stores = new OpenStores(settings.devices(), terminal::note)) {
      Run run = new Run(settings, kernel, stores.list(), terminal);
      try (ResultFiles files = new ResultFiles(out, Optional.empty())) {
        Signals.onTermination(
            signal -> run.interrupt(Outcome.of(Outcome.SIGNALLED + signal, "interrupted")));
        Run.Result result = run.execute(files.openRunLogs());
        terminal.endProgress();
        Outcome outcome = terminal.withOutputFailure(result.outcome());
        files.writeSummary(
            json -> RunSummary.writeJson(json, settings, kernel, outcome, result.measurement()));
        if (!quiet) {
          result.measurement().map(RunSummary::toText).ifPresent(terminal::print);
          result.measurement().flatMap(RunSummary::clockWarning).ifPresent(terminal::note);
        }
        return outcome;
      }
    }
  }
}
