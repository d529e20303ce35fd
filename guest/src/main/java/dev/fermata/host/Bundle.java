package dev.fermata.host;

import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import dev.fermata.config.TextFiles;
import dev.fermata.config.UserException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;

/**
 * The native files and the kernel's recipe, which this module's jar carries for programs that use
 * Fermata as a library. build-native lists them in an index, after a hash of them all.
 */
public final class Bundle {
  private static final String FOLDER = "/fermata-bundle/";

  private Bundle() {}

  /** Returns a directory in the user's cache with the folders {@code native} and {@code kernel}. */
  public static Path unpack() {
    List<String> index =
        TextFiles.resource(Bundle.class.getResourceAsStream(FOLDER + "index")).lines().toList();
    Path directory = UserCache.directory().resolve("bundles").resolve(index.getFirst());
    try {
      for (String name : index.subList(1, index.size())) {
        if (!Files.exists(directory.resolve(name))) {
          unpack(name, directory.resolve(name), directory);
        }
      }
      return directory;
    } catch (IOException e) {
      throw new UserException(
          "cannot unpack Fermata's native files into %s (%s); set XDG_CACHE_HOME to a directory that you can write"
              .formatted(directory, UserException.reason(e)));
    }
  }

  /** A file is whole or absent. One that another process has put there first may be in use. */
  private static void unpack(String name, Path file, Path directory) throws IOException {
    Files.createDirectories(file.getParent());
    Path draft = Files.createTempFile(directory, "unpacking", "");
    try (InputStream in = requireNonNull(Bundle.class.getResourceAsStream(FOLDER + name))) {
      Files.write(draft, in.readAllBytes(), WRITE, SYNC);
      Files.setPosixFilePermissions(draft, PosixFilePermissions.fromString("rwxr-xr-x"));
      if (!Files.exists(file)) {
        Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      }
    } finally {
      Files.deleteIfExists(draft);
    }
  }
}
