package dev.fermata.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.Options;
import dev.fermata.guest.Outcome;
import dev.fermata.guest.ParkTime;
import dev.fermata.guest.Run;
import dev.fermata.guest.RunOptions;
import dev.fermata.host.Caller;
import dev.fermata.lab.Installation;
import dev.fermata.lab.report.ResultFiles;
import dev.fermata.lab.run.PlainRunLine;
import dev.fermata.lab.run.RunResult;
import dev.fermata.lab.run.Runner;
import dev.fermata.lab.run.Streams;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * What a {@code run} command line asks for.
 *
 * @param commandWords how many of this process's last arguments are the program and its own
 */
record RunRequest(Options options, Optional<Path> out, boolean quiet, int commandWords) {
  private static final int INTERRUPTED = Outcome.SIGNALLED + 2;

  static Optional<RunRequest> ofPlainLine(List<String> arguments) {
    return PlainRunLine.read(arguments)
        .map(line -> new RunRequest(line.options(), line.out(), line.quiet(), line.commandWords()));
  }

  /** Runs it, prints the result, and returns the exit code. */
  int execute() throws IOException {
    Terminal terminal = new Terminal(/* showProgress= */ !quiet);
    List<byte[]> command = Caller.lastArguments(commandWords);
    clearResults(out, options, command.stream().map(word -> new String(word, UTF_8)));
    return execute(
        new Runner(Installation.current(), options, command, terminal), terminal, terminal);
  }

  int execute(Runner runner, Terminal terminal, Streams streams) throws IOException {
    Optional<Outcome> refusal = runner.refusal();
    Outcome outcome = refusal.isPresent() ? refusal.get() : run(runner, terminal, streams);
    outcome.problem().ifPresent(terminal::note);
    if (outcome.exitCode() == INTERRUPTED) {
      terminal.passOnInterruption();
    }
    return outcome.exitCode();
  }

  /** Removes an earlier command's results, unless one is an operand or the standard input. */
  static void clearResults(Optional<Path> out, Options options, Stream<String> operands) {
    ResultFiles.clear(out, options, Stream.concat(operands, Stream.of("/dev/stdin")).toList());
  }

  private Outcome run(Runner runner, Terminal terminal, Streams streams) throws IOException {
    RunResult result;
    CompletableFuture<Run> booting = new CompletableFuture<>();
    if (options.has(RunOptions.PARK)) {
      Signals.onRequest(() -> booting.join().park());
    }
    try {
      result =
          runner.run(
              streams,
              out,
              run -> {
                endOnSignal(run);
                booting.complete(run);
              });
    } finally {
      terminal.release();
    }
    if (!quiet) {
      result.describeEnd().ifPresent(terminal::note);
      terminal.print(result.toText());
    }
    result.closingWarnings().forEach(terminal::warn);
    return result.outcome();
  }

  private void endOnSignal(Run run) {
    boolean parksInstead = options.find(RunOptions.PARK_AT).equals(Optional.of(ParkTime.SIGNAL));
    Signals.onTermination(signal -> {
      if (!(parksInstead && signal == Signals.TERM && run.park())) {
        run.interrupt(Outcome.of(Outcome.SIGNALLED + signal, "interrupted"));
      }
    });
  }
}
