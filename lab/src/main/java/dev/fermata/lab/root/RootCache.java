package dev.fermata.lab.root;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.fermata.host.Programs;
import dev.fermata.workload.trace.parse.TraceStreams;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * The images that have been unpacked. Each is a folder named for its configuration's digest, which
 * covers its layers. A link to that stands for each archive that has held it.
 */
final class RootCache {
  static final String FILES = "files";
  static final String ATTRIBUTES = "attributes";
  static final String CONFIG = "config.json";

  private static final int NAME_LENGTH = 32;

  private final Path directory;
  private final Runnable beforeUnpacking;

  RootCache(Path directory, Runnable beforeUnpacking) {
    this.directory = directory;
    this.beforeUnpacking = beforeUnpacking;
  }

  private interface Unpacking {
    Path into(Path work) throws IOException;
  }

  Path ofLayout(Image image) throws IOException {
    return once(folderOf(image), work -> unpack(image, work));
  }

  /** Takes an archive of a layout, or of a root itself. */
  Path ofArchive(Path archive) throws IOException {
    String stamp =
        new TreeMap<>(Files.readAttributes(archive, "unix:dev,ino,size,ctime,lastModifiedTime"))
            .toString();
    Path link =
        directory.resolve("archive-" + DigestUtils.sha256Hex(stamp).substring(0, NAME_LENGTH));
    return once(
        link,
        work -> {
          Files.deleteIfExists(link);
          return Files.createSymbolicLink(link, directory.relativize(unpack(archive, work)));
        });
  }

  private Path folderOf(Image image) throws IOException {
    return directory.resolve(
        DigestUtils.sha256Hex(Files.readAllBytes(image.config())).substring(0, NAME_LENGTH));
  }

  /** One process unpacks at a time, in one place, and so finds what a killed one has left. */
  private Path once(Path result, Unpacking unpacking) throws IOException {
    if (Files.isDirectory(result)) {
      return result.toRealPath();
    }
    Files.setAttribute(Files.createDirectories(directory), "unix:mode", 0700);
    Path work = directory.resolve("work");
    synchronized (RootCache.class) {
      try (FileChannel channel = FileChannel.open(directory.resolve("lock"), CREATE, WRITE);
          FileLock _ = channel.lock()) {
        if (Files.isDirectory(result)) {
          return result.toRealPath();
        }
        beforeUnpacking.run();
        try {
          new Tree(work).remove(work);
          return unpacking.into(Files.createDirectory(work)).toRealPath();
        } finally {
          new Tree(work).remove(work);
        }
      }
    }
  }

  private Path unpack(Path archive, Path work) throws IOException {
    Tree outer = newTree(work.resolve("outer"));
    String digest = add(archive, outer);
    Optional<Image> image = Image.in(outer);
    if (image.isEmpty()) {
      Roots.checkIsRoot(outer.top());
      return keep(outer, directory.resolve(digest.substring(0, NAME_LENGTH)));
    }
    return Files.isDirectory(folderOf(image.get()))
        ? folderOf(image.get())
        : unpack(image.get(), work);
  }

  private Path unpack(Image image, Path work) throws IOException {
    Tree tree = newTree(work.resolve("image"));
    List<String> digests =
        Image.needed(
            Image.needed(Image.readConfig(image.config()).rootfs(), "rootfs").diffIds(),
            "diff_ids");
    if (digests.size() != image.layers().size()) {
      throw new IOException("its manifest and its configuration list different layers");
    }
    for (int i = 0; i < digests.size(); i++) {
      String layer = "its layer %d of %d".formatted(i + 1, digests.size());
      if (!Files.isRegularFile(image.layers().get(i))) {
        throw new IOException(layer + " is missing");
      } else if (!digests.get(i).equals("sha256:" + add(image.layers().get(i), tree))) {
        throw new IOException(layer + " does not have its checksum");
      }
    }
    Files.copy(image.config(), tree.top().resolveSibling(CONFIG));
    return keep(tree, folderOf(image));
  }

  private static Tree newTree(Path folder) throws IOException {
    return new Tree(
        Files.setAttribute(Files.createDirectories(folder.resolve(FILES)), "unix:mode", 0755));
  }

  /** Returns the SHA-256 of the archive, without its compression. */
  private static String add(Path archive, Tree tree) throws IOException {
    MessageDigest digest = DigestUtils.getSha256Digest();
    try (InputStream file = Files.newInputStream(archive);
        InputStream in =
            new DigestInputStream(TraceStreams.decompress(file), digest) {
              @Override
              public boolean markSupported() {
                return false; // What is read twice would be summed twice.
              }
            }) {
      tree.add(in);
      in.transferTo(OutputStream.nullOutputStream());
    }
    return HexFormat.of().formatHex(digest.digest());
  }

  private static Path keep(Tree tree, Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      Files.writeString(tree.top().resolveSibling(ATTRIBUTES), tree.finish());
      // After a crash of the host, the folder's name must not stand for empty files.
      var _ =
          Programs.run(
              List.of("sync", "--file-system", tree.top().toString()), Duration.ofHours(1));
      Files.move(tree.top().resolveSibling(""), folder, ATOMIC_MOVE);
    }
    return folder;
  }
}
