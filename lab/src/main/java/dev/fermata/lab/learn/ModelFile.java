package dev.fermata.lab.learn;

import static java.util.Objects.requireNonNull;

import dev.fermata.config.Settings;
import dev.fermata.config.Spec;
import dev.fermata.config.TextFiles;
import dev.fermata.config.TomlFile;
import dev.fermata.config.UserException;
import dev.fermata.device.Device;
import dev.fermata.device.measured.DriveProfile;
import dev.fermata.device.table.DriveTables;
import dev.fermata.model.blueprint.Traits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Optional;

/** The device file that is to be written, and what it holds already if it is being updated. */
final class ModelFile {
  final Path path;
  private final Optional<Settings> earlier;
  private final Optional<Learner.Model> earlierModel;

  /** Checks it before the work, which may take an hour. */
  ModelFile(Path path, List<String> targets, boolean updates) throws IOException {
    this.path = path;
    Path directory = requireNonNull(path.toAbsolutePath().getParent());
    if (!Files.isWritable(directory) || (Files.exists(path) && !Files.isRegularFile(path))) {
      throw new UserException(
          "cannot write " + path + "; give --out a file in a directory that you can write");
    }
    for (String target : targets) {
      if (Files.exists(path)
          && Files.exists(Path.of(target))
          && Files.isSameFile(path, Path.of(target))) {
        throw new UserException("--out would write over the target; give another file");
      }
    }
    earlierModel =
        updates // Parsing refuses a file that is damaged or too new.
            ? Optional.of(
                Device.parse(Spec.escape(path.toString())).model().equals(DriveProfile.MODEL)
                    ? Learner.Model.MEASURED
                    : Learner.Model.TABLE)
            : Optional.empty();
    earlier = earlierModel.map(_ -> settingsIn(path));
  }

  private static Settings settingsIn(Path file) {
    Settings settings = new Settings(file.toString());
    TomlFile.parse(TextFiles.read(file), file.toString())
        .forEach(entry -> settings.put(entry.name(), entry.text(), entry.origin()));
    return settings;
  }

  Optional<Learner.Model> earlierModel() {
    return earlierModel;
  }

  Optional<DriveTables> earlierTables() {
    return earlier.map(DriveTables::readTables);
  }

  Optional<DriveProfile> earlierProfile() {
    return earlier.map(DriveProfile::readProfile);
  }

  Optional<Long> earlierSizeBytes() {
    return earlier.flatMap(settings -> settings.peek(Traits.SIZE));
  }

  UserException ofAnotherSize() {
    return new UserException(
        path + " was learned from a drive of another size; leave --update out");
  }

  /** An earlier file stays whole until the new one is. */
  void save(String text) {
    Path draft = path.resolveSibling(path.getFileName() + ".new");
    try {
      Files.move(Files.writeString(draft, text), path, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new UserException("cannot write " + path, e);
    }
  }
}
