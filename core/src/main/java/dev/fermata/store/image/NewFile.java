package dev.fermata.store.image;

import static java.util.Objects.requireNonNull;

import dev.fermata.config.UserException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;

/**
 * A file that gets its name only when it is whole, so that a kill leaves the old one or the new.
 */
final class NewFile implements Closeable {
  final Path draft;
  private final Path target;

  private NewFile(Path target) throws IOException {
    this.target = target;
    if (!Files.isDirectory(requireNonNull(target.toAbsolutePath().getParent()))) {
      throw new UserException("the directory of " + target + " does not exist; create it first");
    }
    draft = target.resolveSibling("." + target.getFileName() + ".fermata-draft");
    Files.deleteIfExists(draft);
  }

  static NewFile at(Path target) throws IOException {
    checkAbsent(target);
    return new NewFile(target);
  }

  static NewFile replacing(Path existing) throws IOException {
    return new NewFile(existing.toRealPath());
  }

  static void checkAbsent(Path target) {
    if (Files.exists(target, LinkOption.NOFOLLOW_LINKS)) {
      throw new UserException(
          target + " exists, and is not overwritten; remove it, or give another name");
    }
  }

  void publish() throws IOException {
    try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
      channel.force(false);
    }
    if (Files.exists(target)
        && target.getFileSystem().supportedFileAttributeViews().contains("posix")) {
      Files.setPosixFilePermissions(draft, Files.getPosixFilePermissions(target));
    }
    Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
  }

  @Override
  public void close() throws IOException {
    Files.deleteIfExists(draft);
  }
}
