package dev.fermata.lab.sweep;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.fermata.device.Device;
import dev.fermata.input.TextFiles;
import dev.fermata.input.UserException;
import dev.fermata.lab.report.Words;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A sweep's directory: which sweep it holds, and the scripts that do its runs. */
final class Workspace implements Closeable {
  private static final int FORMAT = 1;

  final Path root;
  private final Plan plan;
  private final Path launcher;
  private final FileChannel lock;

  /** Claims the directory. It must be new, or hold the same sweep. */
  Workspace(Path out, Plan plan, Path launcher) throws IOException {
    root = out.toAbsolutePath().normalize();
    this.plan = plan;
    this.launcher = launcher;
    Files.createDirectories(root);
    lock =
        FileChannel.open(root.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    if (lock.tryLock() == null) {
      lock.close();
      throw new UserException(
          "another sweep is running in " + out + "; wait for it, or give --out another directory");
    }
  }

  /** Notes what the runs depend on, or checks that it is still the same. */
  void identify() throws IOException {
    ObjectMapper json = new ObjectMapper();
    ObjectNode identity =
        json.createObjectNode().put("format", FORMAT).put("directory", plan.directory().toString());
    identity.set("options", json.valueToTree(plan.options()));
    identity.set(
        "varied",
        json.valueToTree(
            plan.varied().entrySet().stream()
                .map(key -> Map.of(key.getKey(), key.getValue()))
                .toList()));
    identity.set("command", json.valueToTree(plan.command()));
    Stream.of("check", "prepare", "setup-each")
        .forEach(key -> identity.put(key, plan.text(key).orElse(null)));
    Path file = root.resolve("sweep.json");
    if (hasRuns()) {
      JsonNode earlier = readOrMissing(json, file);
      if (earlier.path("format").asInt() > FORMAT) {
        throw new UserException(
            root + " holds a sweep of a newer Fermata; use that, or give --out another directory");
      }
      identity.properties().stream()
          .filter(field -> !field.getValue().equals(earlier.path(field.getKey())))
          .findFirst()
          .ifPresent(field -> {
            throw new UserException(
                "%s holds the runs of another sweep (they differ in '%s'); give --out another directory, or remove that one"
                    .formatted(root, field.getKey()));
          });
    }
    replace(file, identity.toPrettyString() + "\n");
    for (String script : List.of("job.sh", "serve.sh")) {
      replace(root.resolve(script), TextFiles.resource(Workspace.class, script));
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

  private static JsonNode readOrMissing(ObjectMapper json, Path file) {
    try {
      return json.readTree(file.toFile());
    } catch (IOException e) {
      return json.missingNode();
    }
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

  /** Writes a folder's run.sh, which stops at the first line that fails. */
  void writeScript(Path folder, Configuration configuration, List<String> lines)
      throws IOException {
    StringJoiner script = new StringJoiner("\n", "#!/bin/sh\nset -e\n", "\n");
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
