package dev.fermata.lab.sweep;

import dev.fermata.config.TextFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;

/** Runs a sweep's scripts, on this machine or on a Slurm cluster. */
public interface Executor {
  /** Has job.sh do each folder, and returns when all have ended or the thread is interrupted. */
  void execute(Path root, List<Path> folders, Consumer<Path> ended)
      throws IOException, InterruptedException;

  /** The same, but on this machine the workers do the runs that they can. */
  default void execute(Path root, List<Path> folders, Consumer<Path> ended, Workers workers)
      throws IOException, InterruptedException {
    execute(root, folders, ended);
  }

  /** Puts job.sh into a directory that is not a sweep's. It runs each folder's run.sh. */
  static void writeJobScript(Path root) throws IOException {
    Files.writeString(
        root.resolve("job.sh"), TextFiles.resource(Executor.class.getResourceAsStream("job.sh")));
  }

  /** Returns whether a run may be told to make room, and be started again later. */
  default boolean preempts() {
    return false;
  }
}
