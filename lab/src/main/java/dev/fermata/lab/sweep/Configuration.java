package dev.fermata.lab.sweep;

import dev.fermata.device.Catalog;
import dev.fermata.device.Device;
import dev.fermata.input.Spec;
import dev.fermata.input.Spelling;
import dev.fermata.input.TextFiles;
import dev.fermata.input.UserException;
import dev.fermata.input.ValueTypes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One combination of the varied keys, as the command that runs it.
 *
 * @param over {@code run}, {@code replay} or {@code serve}
 * @param options without the disks
 * @param operands the user's command, or the trace
 */
record Configuration(
    int index,
    Map<String, String> values,
    String over,
    Map<String, List<String>> options,
    List<Spec> disks,
    Map<String, String> environment,
    List<String> operands) {
  private static final Pattern DISK_KEY = Pattern.compile("disk(\\d{1,2})?\\.(.+)");
  private static final Pattern VARIABLE = Pattern.compile("env\\.([A-Za-z_]\\w*)");
  private static final Set<String> PATH_OPTIONS = Set.of("share", "kernel", "plugin", Plan.TRACE);

  static List<Configuration> allOf(Plan plan, Commands commands) {
    List<Configuration> all = new ArrayList<>();
    Set<String> used = new HashSet<>(List.of("disk", Plan.OVER));
    for (Map<String, String> values : plan.combinations()) {
      all.add(of(all.size(), values, plan, commands, used));
    }
    for (String name :
        Stream.concat(plan.options().keySet().stream(), plan.varied().keySet().stream()).toList()) {
      if (!used.contains(name)) {
        throw unusable(name, all.getFirst().over(), commands);
      }
    }
    if (!plan.command().isEmpty() && all.stream().allMatch(one -> one.over().equals("replay"))) {
      throw new UserException(
          "a replay runs no command; remove either the command, or --replay and --load");
    }
    return all;
  }

  private static UserException unusable(String name, String over, Commands commands) {
    if (name.equals(Plan.TRACE)
        || Commands.NAMES.stream().anyMatch(other -> commands.optionsOf(other).contains(name))) {
      return new UserException(
          "'" + name + "' has no effect in a sweep over " + over + "; remove it");
    }
    return Spelling.unknown(
            "key",
            name,
            Stream.concat(
                    commands.optionsOf(over).stream(),
                    Stream.of("disk.speed", "disk.KEY", "env.NAME", Plan.OVER))
                .toList())
        .at("--vary");
  }

  private static Configuration of(
      int index, Map<String, String> values, Plan plan, Commands commands, Set<String> used) {
    Map<String, List<String>> given = new LinkedHashMap<>(plan.options());
    List<String> specs =
        new ArrayList<>(given.getOrDefault("disk", List.of(Catalog.DEFAULT_DEVICE)));
    Map<String, String> environment = new LinkedHashMap<>();
    values.forEach((key, value) -> {
      Matcher variable = VARIABLE.matcher(key);
      if (variable.matches()) {
        environment.put(variable.group(1), value);
        used.add(key);
      } else if (key.equals("disk") && !specs.isEmpty()) {
        specs.set(0, value);
      } else {
        given.put(key, value.isEmpty() ? List.of() : List.of(value));
      }
    });
    boolean replays = given.containsKey(Plan.TRACE) || given.containsKey("load");
    String over =
        ValueTypes.choice("command to sweep over", Commands.NAMES)
            .parse(
                given.getOrDefault(Plan.OVER, List.of()).stream()
                    .findFirst()
                    .orElse(replays ? "replay" : "run"));
    boolean elsewhere = !plan.directory().equals(Path.of("").toAbsolutePath());
    given.replaceAll((name, texts) ->
        elsewhere && PATH_OPTIONS.contains(name)
            ? texts.stream()
                .map(text -> TextFiles.resolve(plan.directory(), text).toString())
                .toList()
            : texts);
    List<String> operands = plan.command();
    if (over.equals("replay")) {
      operands = given.getOrDefault(Plan.TRACE, List.of());
      used.add(Plan.TRACE);
    } else if (operands.isEmpty()) {
      throw new UserException(
          "there is nothing to run; give a command after --, a trace with --replay, or a sweep file");
    }
    given.keySet().retainAll(commands.optionsOf(over));
    given.remove("disk");
    used.addAll(given.keySet());
    List<Spec> disks =
        withDiskKeys(specs, values, used).stream()
            .map(spec -> elsewhere ? Device.relocate(spec, plan.directory()) : spec)
            .toList();
    return new Configuration(index, values, over, given, disks, environment, operands);
  }

  private static List<Spec> withDiskKeys(
      List<String> specs, Map<String, String> values, Set<String> used) {
    List<Spec> disks =
        new ArrayList<>(
            specs.stream().map(text -> Spec.parse("device", text, "fixed,latency=5ms")).toList());
    values.forEach((key, value) -> {
      Matcher parts = DISK_KEY.matcher(key);
      for (int i = 0; parts.matches() && i < disks.size(); i++) {
        if (parts.group(1) == null || Integer.parseInt(parts.group(1)) == i) {
          disks.set(i, disks.get(i).with(parts.group(2).toLowerCase(Locale.ROOT), value));
          used.add(key);
        }
      }
    });
    return disks;
  }

  Optional<String> option(String name) {
    return options.getOrDefault(name, List.of()).stream().findFirst();
  }

  /** Returns the options for a command line, with these disks and without the named options. */
  List<String> arguments(List<Spec> withDisks, String... without) {
    List<String> arguments = new ArrayList<>();
    withDisks.forEach(disk -> arguments.add("--disk=" + disk.format()));
    options.forEach((name, texts) ->
        texts.stream()
            .filter(_ -> !List.of(without).contains(name))
            .forEach(text -> arguments.add("--" + name + "=" + text)));
    return arguments;
  }

  /** Returns whether every run of it gives the same result. */
  boolean isRepeatable() {
    return over.equals("replay")
        || (over.equals("run") && option("clock").filter("counted"::equalsIgnoreCase).isPresent());
  }

  /** Returns a name for its folder. */
  String folder() {
    String slug =
        String.join("-", values.values()).replaceAll("[^A-Za-z0-9.]+", "-").replaceAll("^-|-$", "");
    return "%03d%s"
        .formatted(
            index + 1, slug.isEmpty() ? "" : "-" + slug.substring(0, Math.min(slug.length(), 60)));
  }

  String label() {
    return label(values.keySet());
  }

  String label(Collection<String> keys) {
    return keys.stream().map(key -> key + "=" + shown(key)).collect(Collectors.joining(", "));
  }

  String shown(String key) {
    return values.getOrDefault(key, "").isEmpty() ? "(unset)" : values.getOrDefault(key, "");
  }
}
