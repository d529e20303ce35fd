package dev.fermata.model.blueprint;

import dev.fermata.config.Settings;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * What is known of a kind of model before a device's settings are read. Callers go by this, and
 * never by its name.
 *
 * @param runsProgram whether it starts a program of the user's, so that a server must refuse it and
 *     no copy may be made to spare
 * @param asDevice its description, if its name can stand for a device that has no file
 * @param ownFiles which names of devices are files in its own format, for its key {@code file}
 */
public record ModelKind(
    String name,
    Function<Settings, Blueprint> reader,
    Remarks remarks,
    boolean runsProgram,
    Optional<String> asDevice,
    Predicate<String> ownFiles) {
  public static final String FILE_KEY = "file";

  public static ModelKind of(String name, Function<Settings, Blueprint> reader) {
    return new ModelKind(name, reader, Remarks.NONE, false, Optional.empty(), _ -> false);
  }

  public ModelKind with(Remarks others) {
    return new ModelKind(name, reader, others, runsProgram, asDevice, ownFiles);
  }

  public ModelKind runningAProgram() {
    return new ModelKind(name, reader, remarks, true, asDevice, ownFiles);
  }

  public ModelKind namedAsDevice(String description) {
    return new ModelKind(name, reader, remarks, runsProgram, Optional.of(description), ownFiles);
  }

  public ModelKind readingFiles(Predicate<String> names) {
    return new ModelKind(name, reader, remarks, runsProgram, asDevice, names);
  }

  public Blueprint read(Settings settings) {
    return reader.apply(settings).withRemarks(remarks);
  }
}
