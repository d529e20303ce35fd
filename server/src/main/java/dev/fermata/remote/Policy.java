package dev.fermata.remote;

import dev.fermata.config.Settings;
import dev.fermata.config.UserException;
import dev.fermata.device.Catalog;
import dev.fermata.device.Device;
import dev.fermata.device.StoreChoice;
import dev.fermata.device.plugin.Plugins;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** What a server's operator allows. A client's keys become a device only through this. */
public record Policy(
    Optional<Path> storeDirectory, Optional<Path> deviceDirectory, Plugins plugins) {
  public Policy {
    storeDirectory = storeDirectory.map(Policy::realDirectory);
    deviceDirectory = deviceDirectory.map(Policy::realDirectory);
    if (storeDirectory.isPresent()
        && deviceDirectory.isPresent()
        && storeDirectory.get().startsWith(deviceDirectory.get())) {
      // A client could write a parameter file there, and have it include any other file.
      throw new UserException(
          "clients write to --store-dir, so it may not lie in --device-dir; use separate directories");
    }
  }

  private static Path realDirectory(Path directory) {
    try {
      return directory.resolve(".").toRealPath();
    } catch (IOException e) {
      throw new UserException("cannot use the directory " + directory, e);
    }
  }

  Device admit(Map<String, String> keys) {
    if (Catalog.runsProgram(keys.getOrDefault("model", "")) || keys.containsKey("command")) {
      throw new UserException(
          "it runs no programs for clients; use exec without server=, or have the operator load a plug-in");
    }
    Settings settings = new Settings("the device");
    boolean sizeIsDefault = keys.remove(Device.SIZE_IS_DEFAULT) != null;
    keys.forEach((key, value) ->
        settings.put(
            key,
            switch (key) {
              case "store" ->
                  new StoreChoice(value).file().isEmpty() ? value : storeFile(value).toString();
              case "base" -> storeFile(value).toString();
              case "file" -> within(deviceDirectory, value, "--device-dir");
              default -> value;
            },
            "the device"));
    return Device.hosted(settings, sizeIsDefault, plugins);
  }

  Path storeFile(String name) {
    return Path.of(within(storeDirectory, name, "--store-dir"));
  }

  private static String within(Optional<Path> directory, String name, String option) {
    if (directory.isEmpty()) {
      throw new UserException(
          "it opens no file such as "
              + UserException.quote(name)
              + " for clients; have the operator give it "
              + option);
    }
    Path file;
    try {
      file = directory.get().resolve(name).normalize();
    } catch (InvalidPathException e) {
      throw new UserException(
          UserException.quote(name) + " cannot be a file's name there; give a bare file name");
    }
    if (!directory.get().equals(file.getParent())
        || (Files.exists(file, LinkOption.NOFOLLOW_LINKS)
            && !Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS))) {
      throw new UserException(
          UserException.quote(name)
              + " is not a plain file directly in its "
              + option
              + "; give a bare file name");
    }
    return file.toString();
  }
}
