package dev.fermata.lab.sweep;

import static java.util.Objects.requireNonNull;

import dev.fermata.config.Option;
import dev.fermata.config.Options;
import dev.fermata.config.Spelling;
import dev.fermata.config.TextFiles;
import dev.fermata.config.TomlFile;
import dev.fermata.config.UserException;
import dev.fermata.lab.replay.ReplayOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads a sweep from TOML. */
public final class SweepFile {
  private static final String FORMAT = "1";

  /** Stands for replay's --format, since "format" is the file's own. */
  private static final String TRACE_FORMAT = "trace-format";

  private static final String VARY = "vary.";
  private static final String METRICS = "metrics.";

  private SweepFile() {}

  public static Plan read(Path file) {
    Set<String> optionNames = SweepOptions.OF_RUNS.names();
    Map<String, List<String>> options = new LinkedHashMap<>();
    Map<String, List<String>> own = new LinkedHashMap<>();
    Map<String, List<String>> varied = new LinkedHashMap<>();
    Map<String, Pattern> metrics = new LinkedHashMap<>();
    List<String> command = new ArrayList<>();
    List<TomlFile.Item> items = TomlFile.parseWithTables(TextFiles.read(file), file.toString());
    items.stream()
        .filter(item -> item.name().equals("format") && !item.values().equals(List.of(FORMAT)))
        .findAny()
        .ifPresent(item -> {
          throw new UserException(
                  "this Fermata reads sweep files of format " + FORMAT + "; use a newer Fermata")
              .at(item.origin());
        });
    for (TomlFile.Item item : items) {
      String name = item.name();
      try {
        if (name.startsWith(VARY)) {
          varied.put(
              name.substring(VARY.length()),
              item.values().stream()
                  .flatMap(value -> Values.expand(name.substring(VARY.length()), value).stream())
                  .toList());
        } else if (name.startsWith(METRICS)) {
          metrics.put(
              name.substring(METRICS.length()),
              Plan.metric(name.substring(METRICS.length()), only(item)));
        } else if (name.equals("command")) {
          command.addAll(item.isArray() ? item.values() : List.of("sh", "-ec", only(item)));
        } else if (SweepOptions.OWN.names().contains(name)) {
          own.put(
              name,
              SweepOptions.OWN.has(name, Option.Trait.REPEATABLE)
                  ? item.values()
                  : List.of(only(item)));
        } else if (name.equals(TRACE_FORMAT)) {
          options.put(ReplayOptions.FORMAT.name(), item.values());
        } else if (optionNames.contains(name) && !name.equals("format")) {
          options.put(name, item.values());
        } else if (!name.equals("format")) {
          throw Spelling.unknown(
              "key",
              name,
              Stream.of(
                      List.of(TRACE_FORMAT, "command", "vary.KEY", "metrics.NAME"),
                      SweepOptions.OWN.names(),
                      optionNames)
                  .flatMap(Collection::stream)
                  .toList());
        }
      } catch (UserException e) {
        throw e.at(item.origin());
      }
    }
    return new Plan(
        new Options(options),
        new Options(own),
        varied,
        metrics,
        command,
        requireNonNull(file.toAbsolutePath().normalize().getParent()));
  }

  private static String only(TomlFile.Item item) {
    if (item.isArray()) {
      throw new UserException(
          UserException.quote(item.name()) + " takes one value; remove the brackets");
    }
    return item.values().getFirst();
  }
}
