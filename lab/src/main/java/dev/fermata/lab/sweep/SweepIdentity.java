package dev.fermata.lab.sweep;

import dev.fermata.config.UserException;
import dev.fermata.lab.summary.Json;
import dev.fermata.lab.summary.Measures.Better;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The settings that define a sweep, as sweep.json keeps them, so that one directory never mixes the
 * runs of two sweeps.
 *
 * @param varied one key in each item, since their order counts
 * @param findsFor the requirements, where they decide which values are tried
 * @param better which way each metric should go, for a comparison
 */
public record SweepIdentity(
    String directory,
    Map<String, List<String>> options,
    List<Map<String, List<String>>> varied,
    List<String> command,
    @Nullable String check,
    @Nullable String prepare,
    @Nullable List<String> findsFor,
    @Nullable Map<String, Better> better) {
  private record Version(int format) {}

  static SweepIdentity of(Plan plan) {
    return new SweepIdentity(
        plan.directory().toString(),
        plan.options().texts(),
        plan.varied().entrySet().stream().map(key -> Map.of(key.getKey(), key.getValue())).toList(),
        plan.command(),
        plan.own().find(SweepOptions.CHECK).orElse(null),
        plan.own().find(SweepOptions.PREPARE).orElse(null),
        plan.own().has(SweepOptions.FIND) ? plan.own().all(SweepOptions.REQUIRE) : null,
        plan.metrics().keySet().stream()
            .collect(Collectors.toMap(name -> name, plan::better, (one, _) -> one, TreeMap::new)));
  }

  /** Returns whether a file is the sweep.json of any sweep. */
  static boolean isAt(Path file) {
    try {
      SweepIdentity found = Json.read(file, SweepIdentity.class);
      return found.fields().get("directory") != null && found.fields().get("varied") != null;
    } catch (IOException e) {
      return false;
    }
  }

  /** Refuses a directory whose sweep.json is not this one's. */
  void checkAgainst(Path file) {
    Optional<String> difference;
    try {
      if (Json.read(file, Version.class).format() > Json.FORMAT) {
        throw new UserException(
            file.getParent()
                + " holds a sweep of a newer Fermata; use that, or give --out another directory");
      }
      Map<String, @Nullable Object> earlier = Json.read(file, SweepIdentity.class).fields();
      difference =
          fields().entrySet().stream()
              .filter(field -> !Objects.equals(field.getValue(), earlier.get(field.getKey())))
              .map(Map.Entry::getKey)
              .findFirst();
    } catch (IOException e) {
      difference = Optional.of("format");
    }
    difference.ifPresent(field -> {
      throw new UserException(
          "%s holds the runs of another sweep (they differ in '%s'); give --out another directory, or remove that one"
              .formatted(file.getParent(), field));
    });
  }

  private Map<String, @Nullable Object> fields() {
    Map<String, @Nullable Object> fields = new LinkedHashMap<>();
    fields.put("directory", directory);
    fields.put("options", options);
    fields.put("varied", varied);
    fields.put("command", command);
    fields.put("check", check);
    fields.put("prepare", prepare);
    fields.put("require", findsFor);
    return fields;
  }
}
