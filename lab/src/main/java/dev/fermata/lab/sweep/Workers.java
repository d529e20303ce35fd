package dev.fermata.lab.sweep;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.Words;
import dev.fermata.guest.Outcome;
import dev.fermata.lab.summary.Json;
import dev.fermata.store.NewFile;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The {@link RunWorker}s of a sweep on this machine, and the runs that they can do. */
public final class Workers implements Closeable {
  /** Those of a process that was asked to end: by SIGHUP, SIGINT or SIGTERM. */
  private static final Set<Integer> INTERRUPTED =
      Set.of(Outcome.SIGNALLED + 1, Outcome.SIGNALLED + 2, Outcome.SIGNALLED + 15);

  /** The preamble sets the directory and the environment, which a process cannot change later. */
  private record Worker(String preamble, Process process) {}

  private record Offer(String preamble, RunWorker.Job job) {}

  private final Map<Path, Offer> offers = new HashMap<>();
  private final List<Worker> idle = new ArrayList<>();
  private final List<Process> started = new ArrayList<>();

  /** Says that a worker may do this run, in place of its script. */
  void offer(Path folder, String preamble, RunWorker.Job job) {
    offers.put(folder, new Offer(preamble, job));
  }

  /** Returns false unless it was offered. Otherwise another thread reports its end. */
  boolean start(Path folder, Runnable ended) throws IOException {
    Offer offer = offers.remove(folder);
    if (offer == null) {
      return false;
    }
    Worker worker = take(offer.preamble());
    Thread.ofPlatform()
        .daemon()
        .name("job")
        .start(() -> {
          await(worker, offer.job());
          ended.run();
        });
    return true;
  }

  private synchronized Worker take(String preamble) throws IOException {
    started.removeIf(process -> !process.isAlive());
    idle.removeIf(worker -> !worker.process().isAlive());
    for (int i = 0; i < idle.size(); i++) {
      if (idle.get(i).preamble().equals(preamble)) {
        return idle.remove(i);
      }
    }
    if (!idle.isEmpty()) {
      idle.removeFirst().process().getOutputStream().close();
    }
    String script = preamble + "\"$FERMATA\" " + Words.command(RunWorker.ARGUMENTS);
    started.add(
        ChildProcesses.command(List.of("sh", "-c", script))
            .redirectInput(ProcessBuilder.Redirect.PIPE)
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start());
    return new Worker(preamble, started.getLast());
  }

  /** A run that is left without a status counts as ended from outside. */
  private void await(Worker worker, RunWorker.Job job) {
    Process process = worker.process();
    try {
      process.getOutputStream().write((Json.compact(job) + "\n").getBytes(UTF_8));
      process.getOutputStream().flush();
      int status = process.getInputStream().read();
      if (status >= 0) {
        release(worker);
      } else if ((status = process.waitFor()) == 0 || INTERRUPTED.contains(status)) {
        return;
      }
      NewFile.write(Path.of(job.folder(), "status"), status + "\n");
    } catch (IOException | InterruptedException e) {
      process.destroy();
    }
  }

  private synchronized void release(Worker worker) {
    idle.add(worker);
  }

  /** Ends the runs in progress too, and waits for that. */
  @Override
  public void close() throws IOException {
    ChildProcesses.end(started);
  }
}
