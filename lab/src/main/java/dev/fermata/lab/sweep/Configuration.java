package dev.fermata.lab.sweep;

import dev.fermata.config.Option;
import dev.fermata.config.Options;
import dev.fermata.config.Spec;
import dev.fermata.config.Spelling;
import dev.fermata.config.TextFiles;
import dev.fermata.config.UserException;
import dev.fermata.device.Device;
import dev.fermata.fs.FileSystemType;
import dev.fermata.guest.ClockSettings;
import dev.fermata.guest.RunOptions;
import dev.fermata.lab.DiskOptions;
import dev.fermata.lab.KernelChoice;
import dev.fermata.lab.Observer;
import dev.fermata.lab.replay.ReplayOptions;
import dev.fermata.lab.run.ParkedSettings;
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
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One combination of the varied keys, as the command that runs it.
 *
 * @param options without the disks
 * @param operands the user's command, or the trace
 */
record Configuration(
    int index,
    Map<String, String> values,
    SweepTarget over,
    Options options,
    List<Spec> disks,
    Map<String, String> environment,
    List<String> operands) {
  private static final Pattern DISK_KEY = Pattern.compile("disk(\\d{1,2})?\\.(.+)");
  private static final Pattern WHOLE_DISK = Pattern.compile("disk(\\d{1,2})");
  private static final Pattern VARIABLE = Pattern.compile("env\\.([A-Za-z_]\\w*)");
  private static final String DISK = DiskOptions.DISK.name();
  private static final String OVER = SweepOptions.OVER.name();
  private static final String TRACE = SweepOptions.TRACE.name();

  static List<Configuration> allOf(Plan plan) {
    List<Configuration> all = new ArrayList<>();
    Set<String> used = new HashSet<>(List.of(DISK, OVER));
    for (Map<String, String> values : plan.combinations()) {
      all.add(of(all.size(), values, plan, used));
    }
    for (String name :
        Stream.concat(plan.options().texts().keySet().stream(), plan.varied().keySet().stream())
            .toList()) {
      if (!used.contains(name)) {
        throw unusable(name, all.getFirst().over());
      }
    }
    if (!plan.command().isEmpty()
        && all.stream().allMatch(one -> one.over() == SweepTarget.REPLAY)) {
      throw new UserException(
          "a replay runs no command; remove either the command, or --replay and --load");
    }
    return all;
  }

  /**
   * Of those that name no file system, all get Btrfs if any is on a zoned disk. Otherwise a sweep
   * over disks would compare file systems as well.
   */
  static List<Configuration> onOneFileSystem(List<Configuration> all, Observer observer) {
    Set<Boolean> zoned =
        all.stream()
            .filter(Configuration::leavesFileSystemOpen)
            .map(one -> one.isZoned(one.disks.getFirst()))
            .collect(Collectors.toSet());
    if (zoned.size() < 2) {
      return all;
    }
    observer.note("ext4 cannot run on a zoned disk, so all runs use Btrfs, and can be compared");
    return all.stream()
        .map(one ->
            one.leavesFileSystemOpen()
                ? one.with(RunOptions.FILE_SYSTEM, FileSystemType.BTRFS)
                : one)
        .toList();
  }

  private boolean leavesFileSystemOpen() {
    return over == SweepTarget.RUN && !options.has(RunOptions.FILE_SYSTEM) && !disks.isEmpty();
  }

  private <T> Configuration with(Option<T> option, T value) {
    return new Configuration(
        index, values, over, options.with(option, value), disks, environment, operands);
  }

  KernelChoice kernel() {
    boolean zoned = hasZonedDisk();
    return explained(() -> KernelChoice.of(options, zoned));
  }

  boolean hasZonedDisk() {
    return disks.stream().anyMatch(this::isZoned);
  }

  private boolean isZoned(Spec disk) {
    return explained(() -> Device.isZoned(disk.format(), DiskOptions.plugins(options)));
  }

  private static UserException unusable(String name, SweepTarget over) {
    if (SweepOptions.OF_RUNS.names().contains(name)) {
      return new UserException(
          "'" + name + "' has no effect in a sweep over " + over.label() + "; remove it");
    }
    return Spelling.unknown(
            "key",
            name,
            Stream.concat(
                    over.options().names().stream(),
                    Stream.of("disk.speed", "disk.KEY", "link.KEY", "env.NAME", OVER))
                .toList())
        .at("--vary");
  }

  /** Returns another of its sweep's, on the same file system. */
  Configuration like(int newIndex, Map<String, String> newValues, Plan plan) {
    Configuration other = of(newIndex, newValues, plan, new HashSet<>());
    return other.leavesFileSystemOpen() && options.has(RunOptions.FILE_SYSTEM)
        ? other.with(RunOptions.FILE_SYSTEM, options.get(RunOptions.FILE_SYSTEM))
        : other;
  }

  private static Configuration of(
      int index, Map<String, String> values, Plan plan, Set<String> used) {
    Map<String, List<String>> given = new LinkedHashMap<>(plan.options().texts());
    List<String> specs = new ArrayList<>(given.getOrDefault(DISK, List.of()));
    Map<String, String> environment = new LinkedHashMap<>();
    values.forEach((key, value) -> {
      Matcher variable = VARIABLE.matcher(key);
      if (variable.matches()) {
        environment.put(variable.group(1), value);
        used.add(key);
      } else if (key.equals(DISK)) {
        specs.subList(0, Math.min(1, specs.size())).clear();
        specs.addFirst(value);
      } else {
        given.put(key, value.isEmpty() ? List.of() : List.of(value));
      }
    });
    boolean replays = given.containsKey(TRACE) || given.containsKey(ReplayOptions.LOAD.name());
    SweepTarget over =
        new Options(given)
            .find(SweepOptions.OVER)
            .orElse(replays ? SweepTarget.REPLAY : SweepTarget.RUN);
    boolean elsewhere = !plan.directory().equals(Path.of("").toAbsolutePath());
    given.replaceAll((name, texts) ->
        elsewhere && SweepOptions.OF_RUNS.has(name, Option.Trait.PATH)
            ? texts.stream().map(text -> relocate(name, text, plan.directory())).toList()
            : texts);
    List<String> operands = plan.command();
    if (over == SweepTarget.REPLAY) {
      operands = given.getOrDefault(TRACE, List.of());
      used.add(TRACE);
    } else if (operands.isEmpty()
        && !given.containsKey(RunOptions.RESUME.name())
        && !given.containsKey(RunOptions.ROOT.name())) {
      throw new UserException(
          "there is nothing to run; give a command after --, a trace with --replay, or a sweep file");
    }
    given.keySet().retainAll(over.options().names());
    given.remove(DISK);
    used.addAll(given.keySet());
    Options options = new Options(given);
    Optional<ParkedSettings> parked = parkedIn(options, operands);
    options = parked.map(ParkedSettings::fixedOptions).orElse(Options.NONE).overriddenBy(options);
    List<String> named = DiskOptions.specs(options.overriddenBy(new Options(Map.of(DISK, specs))));
    List<Spec> disks =
        withDiskKeys(
                parked.map(guest -> guest.disks(specs.isEmpty() ? specs : named)).orElse(named),
                values,
                used)
            .stream()
            .map(spec -> elsewhere ? Device.relocate(spec, plan.directory()) : spec)
            .toList();
    if (over == SweepTarget.RUN && options.has(RunOptions.ROOT)) {
      // An image's own variables would win over the script's.
      for (Map.Entry<String, String> variable : environment.entrySet()) {
        options = options.with(RunOptions.ENV, variable.getKey() + "=" + variable.getValue());
      }
    }
    if (over == SweepTarget.RUN) {
      Options inherited = parked.map(ParkedSettings::options).orElse(Options.NONE);
      options = LinkKeys.apply(values, options, inherited, used);
    }
    return new Configuration(index, values, over, options, disks, environment, operands);
  }

  private static Optional<ParkedSettings> parkedIn(Options options, List<String> command) {
    if (options.has(RunOptions.PARK) || options.has(RunOptions.PARK_AT)) {
      throw new UserException(
          "a sweep's runs cannot all be parked in one place; park one with 'fermata run --park', and sweep with --resume");
    }
    Optional<ParkedSettings> parked = options.find(RunOptions.RESUME).map(ParkedSettings::new);
    if (command.isEmpty() && parked.filter(ParkedSettings::commandHadEnded).isPresent()) {
      throw new UserException("the parked guest's command had ended; give a new one after --");
    }
    return parked;
  }

  private static String relocate(String option, String path, Path directory) {
    boolean isKernelsName =
        option.equals(RunOptions.KERNEL.name())
            && KernelChoice.Named.by(path, directory).isPresent();
    return isKernelsName ? path : TextFiles.resolve(directory, path).toString();
  }

  private static List<Spec> withDiskKeys(
      List<String> specs, Map<String, String> values, Set<String> used) {
    List<String> chosen = new ArrayList<>(specs);
    values.forEach((key, value) -> {
      Matcher parts = WHOLE_DISK.matcher(key);
      if (parts.matches() && Integer.parseInt(parts.group(1)) < chosen.size()) {
        chosen.set(Integer.parseInt(parts.group(1)), value);
        used.add(key);
      }
    });
    List<Spec> disks =
        new ArrayList<>(
            chosen.stream().map(text -> Spec.parse("device", text, "fixed,latency=5ms")).toList());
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

  /** Returns the options of a run on these disks. */
  Options on(List<Spec> withDisks) {
    return new Options(Map.of(DISK, withDisks.stream().map(Spec::format).toList()))
        .overriddenBy(options);
  }

  /** Returns whether every run of it gives the same result. */
  boolean isRepeatable() {
    return over == SweepTarget.REPLAY
        || options.textsOf(RunOptions.CLOCK).stream()
            .anyMatch(ClockSettings.Mode.COUNTED.name()::equalsIgnoreCase);
  }

  /** Does work on it, and names it in any refusal. */
  <T> T explained(Supplier<T> work) {
    try {
      return work.get();
    } catch (UserException e) {
      throw values.isEmpty() ? e : e.at("with " + UserException.quote(label()));
    }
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
