package dev.fermata.api;

import dev.fermata.config.Option;
import dev.fermata.config.OptionList;
import dev.fermata.config.Options;
import dev.fermata.config.Quantity;
import dev.fermata.config.Spelling;
import dev.fermata.lab.DiskOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What every kind of experiment has. Values are kept as text, so that the checks are the command
 * line's.
 *
 * @param known the options that it takes
 * @param results the directory for the result files
 */
record Settings(OptionList known, Options options, Optional<Path> results) {
  Settings(OptionList known) {
    this(known, Options.NONE, Optional.empty());
  }

  Settings with(Option<?> option, Object value) {
    return with(option.name(), List.of(value.toString()));
  }

  /** The values take the place of any earlier ones. */
  Settings with(String name, List<String> values) {
    if (!known.names().contains(name)) {
      throw new FermataException(
          String.valueOf(Spelling.unknown("option", name, known.names()).getMessage()));
    }
    Options changed =
        values.isEmpty()
            ? options.only(other -> !other.equals(name))
            : options.overriddenBy(new Options(Map.of(name, values)));
    return new Settings(known, changed, results);
  }

  Settings on(List<Device> devices) {
    return with(DiskOptions.DISK.name(), devices.stream().map(Device::toString).toList());
  }

  Settings resultsIn(Path directory) {
    return new Settings(known, options, Optional.of(directory));
  }

  static String textOf(Duration time) {
    boolean isUsual = !time.isNegative() && time.toDays() < 100_000;
    return isUsual ? Quantity.DURATION.format(time.toNanos()) : time.toSeconds() + "s";
  }
}
