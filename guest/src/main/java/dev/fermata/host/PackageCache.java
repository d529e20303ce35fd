package dev.fermata.host;

import dev.fermata.config.UserException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Gets a Debian package that is not installed, without root. apt downloads and verifies it, with
 * whatever it needs and the host lacks, and they are unpacked into the user's cache.
 */
public final class PackageCache {
  private static final Duration DOWNLOAD_LIMIT = Duration.ofMinutes(30);

  private PackageCache() {}

  /** A program, and the directory that its package was unpacked into, or {@code /}. */
  public record Tool(Path program, Path root) {
    public boolean isInstalled() {
      return root.getParent() == null;
    }

    /** Returns the directories of the libraries that were unpacked with it. */
    public List<String> libraries() {
      return isInstalled()
          ? List.of()
          : List.of(root + "/usr/lib/x86_64-linux-gnu", root + "/lib/x86_64-linux-gnu");
    }

    /** Returns the environment in which it finds its libraries. */
    public List<String> environment() {
      return isInstalled()
          ? List.of()
          : List.of("LD_LIBRARY_PATH=" + String.join(":", libraries()));
    }
  }

  /** Returns the program if it is installed or in the cache. */
  public static Optional<Tool> find(String program, String debianPackage) {
    return Programs.findTool(program)
        .map(found -> new Tool(found.toAbsolutePath(), Path.of("/")))
        .or(() -> findUnpacked(program, UserCache.directory().resolve(debianPackage)));
  }

  private static Optional<Tool> findUnpacked(String program, Path root) {
    return Programs.findUnder(root, program).map(found -> new Tool(found, root));
  }

  /** Returns the program, after fetching its package if need be. */
  public static Tool obtain(String program, String debianPackage, Consumer<String> notes) {
    return find(program, debianPackage).orElseGet(() -> fetch(program, debianPackage, notes));
  }

  private static synchronized Tool fetch(
      String program, String debianPackage, Consumer<String> notes) {
    Path root = UserCache.directory().resolve(debianPackage);
    try {
      if (Programs.findTool("apt-get").isEmpty()) {
        throw new IOException("this host has no apt-get");
      }
      Path lock = Files.createDirectories(UserCache.directory()).resolve("lock");
      try (FileChannel channel =
              FileChannel.open(lock, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
          FileLock _ = channel.lock()) {
        if (!Files.exists(root)) {
          notes.accept(
              "%s is not installed; downloading the package %s into %s, once"
                  .formatted(program, debianPackage, root));
          download(debianPackage, root);
        }
      }
      return findUnpacked(program, root)
          .orElseThrow(() -> new IOException(root + " lacks it; remove that directory"));
    } catch (IOException e) {
      throw new UserException(
          "%s is not installed and cannot be downloaded (%s); install the package %s"
              .formatted(program, UserException.reason(e), debianPackage));
    }
  }

  private static void download(String debianPackage, Path root) throws IOException {
    Path work = UserCache.directory().resolve("download");
    remove(work);
    try {
      Apt apt = Apt.in(work);
      run(apt.command("update"));
      run(
          apt.command(
              "install",
              "--download-only",
              "--reinstall",
              "--no-install-recommends",
              debianPackage));
      Path unpacked = work.resolve("root");
      try (DirectoryStream<Path> packages = Files.newDirectoryStream(apt.archives(), "*.deb")) {
        for (Path file : packages) {
          run(List.of("dpkg-deb", "--extract", file.toString(), unpacked.toString()));
        }
      }
      Files.move(unpacked, root, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      remove(work);
    }
  }

  private static void remove(Path directory) throws IOException {
    check("rm", Programs.run(located(List.of("rm", "-rf", directory.toString())), DOWNLOAD_LIMIT));
  }

  private static void run(List<String> command) throws IOException {
    check(command.getFirst(), Programs.runUnlessCancelled(located(command), DOWNLOAD_LIMIT));
  }

  private static List<String> located(List<String> command) {
    List<String> located = new ArrayList<>(command);
    Programs.findTool(command.getFirst()).ifPresent(program -> located.set(0, program.toString()));
    return located;
  }

  private static void check(String program, Programs.Result result) throws IOException {
    if (result.status() != 0) {
      throw new IOException(
          Path.of(program).getFileName()
              + ": "
              + result.output().lines().reduce("failed", (_, last) -> last));
    }
  }
}
