package dev.fermata.sweep;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.host.Programs;
import dev.fermata.input.UserException;
import dev.fermata.report.Words;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Submits the runs as Slurm job arrays. The nodes must see Fermata and the sweep's directory under
 * the same paths.
 *
 * @param jobs the most tasks of an array that run at once
 * @param options more arguments for sbatch
 */
public record SlurmExecutor(Optional<Integer> jobs, List<String> options, Consumer<String> notes)
    implements Executor {
  /** Slurm's default limit is one more. */
  private static final int ARRAY_SIZE = 1000;

  private static final Duration LOOK = Duration.ofMillis(250);
  private static final int LOOKS_PER_QUESTION = 20;

  /** A shared file system may show a task's status only some time after it has ended. */
  private static final int QUESTIONS_TO_GIVE_UP = 3;

  private record Answer(int status, String text) {}

  public SlurmExecutor {
    if (Programs.findTool("sbatch").isEmpty()) {
      throw new UserException(
          "--executor slurm needs sbatch, which is not on the PATH; run this on the cluster's login node");
    }
  }

  @Override
  public void execute(Path root, List<Path> folders, Consumer<Path> ended)
      throws IOException, InterruptedException {
    for (int first = 0; first < folders.size(); first += ARRAY_SIZE) {
      List<Path> tasks = folders.subList(first, Math.min(folders.size(), first + ARRAY_SIZE));
      String job = submit(root, tasks);
      notes.accept(
          "submitted %s as Slurm job %s".formatted(Words.count(tasks.size(), "run", "runs"), job));
      try {
        gather(job, new ArrayList<>(tasks), ended);
      } catch (InterruptedException e) {
        call(List.of("scancel", job));
        throw e;
      }
    }
  }

  private String submit(Path root, List<Path> tasks) throws IOException {
    Path logs = Files.createDirectories(root.resolve("slurm"));
    Path list =
        Files.write(
            Files.createTempFile(logs, "tasks-", ".txt"),
            tasks.stream().map(folder -> root.relativize(folder).toString()).toList());
    List<String> command =
        new ArrayList<>(
            List.of(
                "sbatch",
                "--parsable",
                "--job-name=fermata",
                "--chdir=" + logs,
                "--output=%A_%a.log"));
    command.addAll(options);
    command.add("--array=0-" + (tasks.size() - 1) + jobs.map(most -> "%" + most).orElse(""));
    command.add(
        "--wrap=exec "
            + Words.command(
                List.of("sh", root.resolve("job.sh").toString(), "--list", list.toString())));
    Answer answer = call(command);
    Matcher id = Pattern.compile("^(\\d+)(;.*)?$", Pattern.MULTILINE).matcher(answer.text());
    if (answer.status() != 0 || !id.find()) {
      throw new UserException(
          "sbatch refused the runs ("
              + answer.text().replaceAll("\\s+", " ")
              + "); check the cluster, and --slurm-option");
    }
    return id.group(1);
  }

  private static void gather(String job, List<Path> waiting, Consumer<Path> ended)
      throws IOException, InterruptedException {
    for (int looks = 1, goneFor = 0;
        !waiting.isEmpty() && goneFor < QUESTIONS_TO_GIVE_UP;
        looks++) {
      Thread.sleep(LOOK);
      List<Path> done = waiting.stream().filter(RunResult::isDone).toList();
      waiting.removeAll(done);
      done.forEach(ended);
      if (looks % LOOKS_PER_QUESTION == 0) {
        // A controller that does not answer says nothing about the job.
        Answer queue = call(List.of("squeue", "--noheader", "--format=%i", "--jobs=" + job));
        goneFor =
            (queue.status() == 0 ? queue.text().isEmpty() : queue.text().contains("Invalid job id"))
                ? goneFor + 1
                : 0;
      }
    }
    waiting.forEach(ended);
  }

  private static Answer call(List<String> command) throws IOException {
    Process process = Children.command(command).redirectErrorStream(true).start();
    try (InputStream output = process.getInputStream()) {
      String text = new String(output.readAllBytes(), UTF_8).strip();
      return new Answer(process.onExit().join().exitValue(), text);
    }
  }
}
