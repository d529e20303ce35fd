package dev.fermata.lab.sweep;

import dev.fermata.config.Option;
import dev.fermata.config.TextFiles;
import dev.fermata.config.UserException;
import dev.fermata.config.Words;
import dev.fermata.device.Device;
import dev.fermata.lab.summary.Json;
import dev.fermata.store.NewFile;
import dev.fermata.store.OutputDirectory;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A sweep's output directory, with the record of which sweep it holds and the scripts of its runs.
 */
final class SweepDirectory implements Closeable {
  static final String RESULTS = "results.csv";
  static final String REPORT = "report.html";

  private static final String IDENTITY = "sweep.json";
  private static final String DEVICES = "devices.txt";
  private static final String RUNS = "runs/";
  private static final String BASES = "setup/";
  private static final String SLURM = "slurm/";
  private static final String EARLIER = "earlier/";
  private static final List<String> SCRIPTS = List.of("child.sh", "job.sh", "park.sh", "serve.sh");

  /** What a directory without a manifest cannot have had from a sweep. */
  private static final List<String> ALWAYS_LISTED = List.of("child.sh", Progress.FILE, "earlier");

  final Path root;
  final OutputDirectory files;
  private final Plan plan;
  private final Path launcher;

  /** Claims the directory, unless a name that a sweep needs is taken by one of the user's files. */
  SweepDirectory(Path out, Plan plan, Path launcher) throws IOException {
    root = out.toAbsolutePath().normalize();
    this.plan = plan;
    this.launcher = launcher;
    List<String> names = new ArrayList<>(SCRIPTS);
    names.addAll(
        List.of(RESULTS, REPORT, IDENTITY, DEVICES, Progress.FILE, RUNS, BASES, SLURM, EARLIER));
    names.addAll(List.of(logOf(SweepOptions.PREPARE), logOf(SweepOptions.SERVICE)));
    files =
        OutputDirectory.open(
            out,
            names,
            file ->
                !ALWAYS_LISTED.contains(file.getFileName().toString())
                    && SweepIdentity.isAt(root.resolve(IDENTITY)));
  }

  static String logOf(Option<String> script) {
    return script.name() + ".log";
  }

  /** Notes which sweep this is, or checks that it is still the same. */
  void identify() throws IOException {
    SweepIdentity identity = SweepIdentity.of(plan);
    if (hasRuns()) {
      identity.checkAgainst(root.resolve(IDENTITY));
    }
    files.write(IDENTITY, Json.document(identity));
    for (String script : SCRIPTS) {
      files.write(script, TextFiles.resource(SweepDirectory.class.getResourceAsStream(script)));
    }
  }

  boolean hasRuns() {
    return Files.exists(root.resolve(RUNS));
  }

  private static String listingOf(Collection<List<Device>> devices) {
    return devices.stream()
        .flatMap(List::stream)
        .map(device -> String.join("\n", device.listing()))
        .distinct()
        .collect(Collectors.joining("\n\n", "", "\n"));
  }

  /** Returns whether the earlier runs had these devices, whose files may have been edited. */
  boolean hadDevices(Collection<List<Device>> devices) throws IOException {
    Path file = root.resolve(DEVICES);
    return Files.exists(file) && Files.readString(file).equals(listingOf(devices));
  }

  /**
   * Makes way for new runs, and returns where the earlier ones are now, if there were any. Nothing
   * is deleted, since they may have taken hours.
   */
  Optional<Path> startAfresh(Collection<List<Device>> devices) throws IOException {
    Optional<Path> moved = hasRuns() ? Optional.of(moveEarlierRuns()) : Optional.empty();
    for (String name : List.of(Progress.FILE, RESULTS, REPORT)) {
      files.remove(name);
    }
    files.write(DEVICES, listingOf(devices));
    return moved;
  }

  private Path moveEarlierRuns() throws IOException {
    try (Stream<Path> snapshots =
        Files.find(root.resolve(RUNS), 3, (file, _) -> file.toString().endsWith(".snapshot"))) {
      Optional<Path> base = snapshots.findAny();
      if (base.isPresent()) {
        throw new UserException(
            "the earlier runs cannot be moved away, since another image may be a branch of %s; give --out another directory"
                .formatted(base.get()));
      }
    }
    files.remove(Progress.FILE);
    Path earlier = files.folder(EARLIER);
    int number = 1;
    while (Files.exists(earlier.resolve(String.valueOf(number)))) {
      number++;
    }
    Path target = Files.createDirectory(earlier.resolve(String.valueOf(number)));
    for (String name : List.of(RESULTS, REPORT, IDENTITY, DEVICES, SLURM, BASES, RUNS)) {
      Path file = root.resolve(name);
      if (Files.isDirectory(file)) {
        Files.move(file, target.resolve(name));
      } else if (Files.exists(file)) {
        Files.copy(file, target.resolve(name));
      }
    }
    return target;
  }

  void save(Progress progress) throws IOException {
    files.write(Progress.FILE, Json.document(progress));
  }

  /** Returns the folder of the images that the runs' disks are branches of. */
  Path bases() throws IOException {
    files.folder(BASES);
    return root.resolve(BASES);
  }

  /** Creates the folders that the runs and Slurm write to. */
  void createFolders(boolean forSlurm) throws IOException {
    files.folder(RUNS);
    if (forSlurm) {
      files.folder(SLURM);
    }
  }

  Path folderOf(Configuration configuration, int run) {
    return root.resolve(RUNS).resolve(configuration.folder()).resolve(String.valueOf(run + 1));
  }

  /** Returns the variables that the user's scripts and commands can count on. */
  Map<String, String> variables() {
    return new TreeMap<>(Map.of("FERMATA", launcher.toString(), "FERMATA_SWEEP", root.toString()));
  }

  /**
   * Returns how a run's script begins. It stops at the first line that fails. After a signal it
   * waits for the line in progress, so that its end is that of all its processes.
   */
  String preamble(Configuration configuration) {
    StringJoiner script =
        new StringJoiner("\n", "#!/bin/sh\nset -e\ntrap 'exit 130' HUP INT TERM\n", "\n");
    script.add("cd " + Words.quoted(plan.directory().toString()));
    Stream.of(variables(), configuration.environment())
        .forEach(variables ->
            variables.forEach(
                (name, value) -> script.add("export " + name + "=" + Words.quoted(value))));
    return script.toString();
  }

  /** Writes a folder's run.sh. */
  void writeScript(Path folder, Configuration configuration, List<String> lines)
      throws IOException {
    NewFile.write(
        Files.createDirectories(folder).resolve("run.sh"),
        preamble(configuration) + String.join("\n", lines) + "\n");
  }

  @Override
  public void close() throws IOException {
    files.close();
  }
}
