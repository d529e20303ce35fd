package dev.fermata.lab.sweep;

import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;

/** Does up to so many runs at once on this machine. */
public record LocalExecutor(int jobs) implements Executor {
  @Override
  public void execute(Path root, List<Path> folders, Consumer<Path> ended)
      throws IOException, InterruptedException {
    execute(root, folders, ended, new Workers());
  }

  @Override
  public void execute(Path root, List<Path> folders, Consumer<Path> ended, Workers workers)
      throws IOException, InterruptedException {
    Map<Path, Process> scripts = new HashMap<>();
    BlockingQueue<Path> exits = new LinkedBlockingQueue<>();
    int running = 0;
    try {
      for (Iterator<Path> waiting = folders.iterator(); waiting.hasNext() || running > 0; ) {
        if (running == jobs || !waiting.hasNext()) {
          Path folder = exits.take();
          running--;
          scripts.remove(folder);
          ended.accept(folder);
        } else if (Thread.interrupted()) {
          throw new InterruptedException();
        } else {
          Path folder = waiting.next();
          running++;
          if (!workers.start(folder, () -> exits.add(folder))) {
            scripts.put(folder, startScript(root, folder, () -> exits.add(folder)));
          }
        }
      }
    } finally {
      ChildProcesses.end(scripts.values());
    }
  }

  /** {@link Process#onExit} would leave threads of the common pool behind. */
  private static Process startScript(Path root, Path folder, Runnable ended) throws IOException {
    Process process =
        ChildProcesses.supervised(root, "sh", root.resolve("job.sh").toString(), folder.toString())
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    Thread.ofPlatform()
        .daemon()
        .name("job")
        .start(() -> {
          try {
            process.waitFor();
          } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
          }
          ended.run();
        });
    return process;
  }
}
