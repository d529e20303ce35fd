package dev.fermata.lab.sweep;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.TextFiles;
import dev.fermata.config.UserException;
import dev.fermata.config.Words;
import dev.fermata.device.Device;
import dev.fermata.lab.summary.Json;
import dev.fermata.store.Claim;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A sweep's directory: which sweep it holds, and the scripts that do its runs. */
final class Workspace implements Closeable {

  final Path root;
  private final Plan plan;
  private final Path launcher;
  private final Claim lock;

  /** Claims the directory. It must be new, or hold the same sweep. */
  Workspace(Path out, Plan plan, Path launcher) throws IOException {
    root = out.toAbsolutePath().normalize();
    this.plan = plan;
    this.launcher = launcher;
    Files.createDirectories(root);
    lock =
        Claim.of(
            root,
            "another sweep is running in "
                + out
                + "; wait for it, or give --out another directory");
  }

  /** Notes what the runs depend on, or checks that it is still the same. */
  void identify() throws IOException {
    Identity identity = Identity.of(plan);
    Path file = root.resolve("sweep.json");
    if (hasRuns()) {
      identity.checkAgainst(file);
    }
    replace(file, Json.document(identity));
    for (String script : List.of("job.sh", "park.sh", "serve.sh")) {
      replace(
          root.resolve(script), TextFiles.resource(Workspace.class.getResourceAsStream(script)));
    }
  }

  /** The same for the devices, whose files may have been edited. */
  void identify(Stream<Device> devices) throws IOException {
    String text =
        devices
            .map(device -> String.join("\n", device.listing()))
            .distinct()
            .collect(Collectors.joining("\n\n", "", "\n"));
    Path file = root.resolve("devices.txt");
    if (hasRuns() && Files.exists(file) && !Files.readString(file).equals(text)) {
      throw new UserException(
          root
              + " holds runs on devices that have changed since; give --out another directory, or remove that one");
    }
    replace(file, text);
  }

  private boolean hasRuns() {
    return Files.exists(root.resolve("runs")) || Files.exists(root.resolve("setup"));
  }

  /** Writes a file so that whoever is reading the old one is not disturbed. */
  static void replace(Path file, String text) throws IOException {
    Path draft =
        Files.write(file.resolveSibling(file.getFileName() + ".new"), text.getBytes(UTF_8));
    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
  }

  Path folderOf(Configuration configuration, int run) {
    return root.resolve("runs").resolve(configuration.folder()).resolve(String.valueOf(run + 1));
  }

  /** Returns the variables that the user's scripts and commands can count on. */
  Map<String, String> variables() {
    return new TreeMap<>(Map.of("FERMATA", launcher.toString(), "FERMATA_SWEEP", root.toString()));
  }

  /**
   * Writes a folder's run.sh, which stops at the first line that fails. After a signal it waits for
   * the line in progress, so that its end is that of all its processes.
   */
  void writeScript(Path folder, Configuration configuration, List<String> lines)
      throws IOException {
    StringJoiner script =
        new StringJoiner("\n", "#!/bin/sh\nset -e\ntrap 'exit 130' HUP INT TERM\n", "\n");
    script.add("cd " + Words.quoted(plan.directory().toString()));
    Stream.of(variables(), configuration.environment())
        .forEach(variables ->
            variables.forEach(
                (name, value) -> script.add("export " + name + "=" + Words.quoted(value))));
    lines.forEach(script::add);
    replace(Files.createDirectories(folder).resolve("run.sh"), script.toString());
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
