package dev.fermata.lab.sweep;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.Lifetime;
import dev.fermata.config.Options;
import dev.fermata.guest.Outcome;
import dev.fermata.lab.Failures;
import dev.fermata.lab.Installation;
import dev.fermata.lab.report.ResultFiles;
import dev.fermata.lab.run.RunResult;
import dev.fermata.lab.run.Runner;
import dev.fermata.lab.summary.Json;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * A process that does a sweep's runs one after another, and so spares each the start of Java. It
 * reads a line for each, and answers with a byte. It ends with its input.
 */
public final class RunWorker {
  /** What Fermata is started with, to be one. */
  public static final List<String> ARGUMENTS = List.of("run", "--as-worker");

  /** What a run's script would give {@code run -q}. */
  record Job(String folder, Map<String, List<String>> options, List<String> command) {}

  private final Installation installation;
  private final Lifetime lifetime = new Lifetime();
  private final ExecutorService thread = Executors.newSingleThreadExecutor();

  public RunWorker(Installation installation) {
    this.installation = installation;
  }

  /** Returns when the input ends. The run in progress is ended as this process exits. */
  public void serve(InputStream jobs, OutputStream answers) throws IOException {
    Runtime.getRuntime().addShutdownHook(new Thread(this::stop));
    BufferedReader lines = new BufferedReader(new InputStreamReader(jobs, UTF_8));
    for (String line = lines.readLine(); line != null; line = lines.readLine()) {
      Job job = Json.parse(line, Job.class);
      thread.execute(() -> answer(job, answers));
    }
  }

  private void stop() {
    lifetime.cancel();
    thread.close();
  }

  private void answer(Job job, OutputStream answers) {
    int status = Outcome.FAILED;
    try (RunOutput output = new RunOutput(Path.of(job.folder()))) {
      try {
        status = lifetime.span(() -> run(job, output));
      } catch (IOException | RuntimeException e) {
        output.note(Failures.explain(e));
      }
    } catch (IOException e) {
      status = Outcome.FAILED;
    }
    try {
      if (!lifetime.isCancelled()) {
        answers.write(status);
        answers.flush();
      }
    } catch (IOException e) {
      lifetime.cancel(); // The sweep is gone.
    }
  }

  private int run(Job job, RunOutput output) throws IOException {
    Optional<Path> out = Optional.of(Path.of(job.folder()));
    Options options = new Options(job.options());
    ResultFiles.clear(out, options, job.command());
    Runner runner = Runner.of(installation, options, job.command(), output);
    Outcome outcome = runner.refusal().orElse(null);
    if (outcome == null) {
      RunResult result = runner.run(output, out);
      result.closingWarnings().forEach(output::warn);
      outcome = result.outcome();
    }
    outcome.problem().ifPresent(output::note);
    return outcome.exitCode();
  }
}
