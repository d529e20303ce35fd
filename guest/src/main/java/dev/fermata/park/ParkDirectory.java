package dev.fermata.park;

import dev.fermata.config.UserException;
import dev.fermata.store.DirectoryLock;
import dev.fermata.store.image.Images;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;

/**
 * The directory of {@code --park}. A guest is written into a new folder there, which the
 * description names in one last step. Until then an earlier guest stays whole.
 *
 * <p>The folder is marked as {@link Images#TRANSIENT}, so an image that is branched from one of its
 * disks gets a base of its own. Release 0.2.0 made no mark, and images may stand on its guests'
 * disks, which are therefore never removed.
 */
public final class ParkDirectory implements Closeable {
  private static final String FOLDER_PREFIX = "guest-";

  /** What a guest's folder has beside its disks. Any other file there is the user's. */
  private static final String GUESTS_FILES =
      "parked|memory(-index)?|guest|(models|measurement|latency)-\\d+|requests\\.csv|library|init|\\d+-ld\\.so\\.cache";

  private static final String DISKS = "disk\\d+\\.img";

  private final Path directory;
  private final DirectoryLock lock;
  private final Path earlier;
  private final Path draft;
  private final Manifest description = new Manifest();
  private boolean published;

  /** Claims it, so that a bad place is refused before the run. */
  public ParkDirectory(Path directory) {
    this.directory = directory;
    try {
      Files.createDirectories(directory);
      if (!list(directory).stream().allMatch(ParkDirectory::isOurs)) {
        throw new UserException(
            directory + " holds other files than a parked guest's; give --park a new directory");
      }
      Path _ = folderInUse(); // This refuses a description that is none, before anything changes.
      restrict(directory, "rwx------");
      lock =
          DirectoryLock.of(
              directory,
              "another run is to be parked in "
                  + directory
                  + "; wait for it, or give another directory");
      try {
        restrict(directory.resolve(DirectoryLock.FILE), "rw-------");
        earlier = folderInUse();
        removeFoldersBut(earlier);
        draft = Files.createTempDirectory(directory, FOLDER_PREFIX);
        Files.createFile(draft.resolve(Images.TRANSIENT));
      } catch (IOException | RuntimeException e) {
        lock.close();
        throw e;
      }
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private static boolean isOurs(Path entry) {
    return entry.getFileName().toString().matches("lock|parked|" + FOLDER_PREFIX + "\\d+");
  }

  /** Any other folder was left by a run that was killed. */
  private Path folderInUse() {
    return Files.exists(directory.resolve(Manifest.FILE))
        ? directory.resolve(ParkedGuest.open(directory).description().get(ParkedGuest.FOLDER))
        : directory;
  }

  public Manifest description() {
    return description;
  }

  /** Returns where to write a file. */
  public Path file(String name) {
    return draft.resolve(name);
  }

  /** Notes the checksum of a file that has been written, and has none of its own. */
  public void vouchFor(String name) throws IOException {
    description.put(ParkedGuest.CHECKSUM_OF + name, Checksums.of(file(name)));
  }

  public void keepCopy(Path original, String name) throws IOException {
    Files.copy(original.toAbsolutePath(), file(name));
    vouchFor(name);
  }

  /** Puts all on the host's disk, and then makes it the directory's guest. */
  public void publish() throws IOException {
    description.put(ParkedGuest.FOLDER, draft.getFileName());
    Path last = Files.write(file(Manifest.FILE), description.encode());
    for (Path file : list(draft)) {
      restrict(file, "rw-------");
      force(file);
    }
    force(draft);
    force(directory);
    Files.move(last, directory.resolve(Manifest.FILE), StandardCopyOption.ATOMIC_MOVE);
    published = true;
    force(directory);
    if (!earlier.equals(directory)) {
      remove(earlier);
    }
    removeFoldersBut(draft);
  }

  private static void force(Path file) throws IOException {
    try (FileChannel channel = FileChannel.open(file)) {
      channel.force(true);
    }
  }

  private static void restrict(Path file, String permissions) throws IOException {
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString(permissions));
  }

  private void removeFoldersBut(Path kept) throws IOException {
    for (Path entry : list(directory)) {
      if (!entry.equals(kept) && Files.exists(entry.resolve(Images.TRANSIENT))) {
        remove(entry);
      }
    }
  }

  private static void remove(Path folder) {
    if (Files.isSymbolicLink(folder)) {
      return;
    }
    Path mark = folder.resolve(Images.TRANSIENT);
    String removable = Files.exists(mark) ? GUESTS_FILES + "|" + DISKS : GUESTS_FILES;
    try {
      for (Path file : list(folder)) {
        if (file.getFileName().toString().matches(removable)) {
          Files.delete(file);
        }
      }
      if (list(folder).stream().allMatch(mark::equals)) {
        Files.deleteIfExists(mark);
        Files.delete(folder);
      }
    } catch (IOException e) {
      // NFS keeps a file that a resumed run has open. The next parking tries again.
    }
  }

  private static List<Path> list(Path folder) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.toList();
    }
  }

  public UserException failure(IOException cause) {
    return new UserException(
        "cannot park the guest in %s: %s; make room, or give --park another directory"
            .formatted(directory, UserException.reason(cause)));
  }

  @Override
  public void close() throws IOException {
    try (lock) {
      if (!published) {
        remove(draft);
      }
    }
  }
}
