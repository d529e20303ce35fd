package dev.fermata.lab.root;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.fermata.config.Lifetime;
import dev.fermata.config.UserException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.FileTime;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;

/**
 * A directory that tar archives are unpacked into, as the layers of an image. Every link is
 * followed as it would be with this directory as the root, so no entry reaches outside it.
 */
final class Tree {
  private static final String WHITEOUT = ".wh.";
  private static final String OPAQUE = ".wh..wh..opq";
  private static final int MOST_LINKS = 40;
  private static final int FILE = 0100000;
  private static final int DIRECTORY = 040000;
  private static final int LINK = 0120000;

  private record Attributes(int mode, long user, long group, int major, int minor) {}

  private final Path top;

  /** Of the entries that cannot be stored as they are. */
  private final Map<Path, Attributes> special = new TreeMap<>();

  private final Map<Path, FileTime> directoryTimes = new HashMap<>();

  /** What the layer in progress has made, which its whiteouts leave alone. */
  private final Set<Path> fresh = new HashSet<>();

  Tree(Path top) {
    this.top = top;
  }

  Path top() {
    return top;
  }

  /** Returns the file that a name leads to. It need not exist. */
  Path resolve(String name) throws IOException {
    return follow(top, name);
  }

  private Path follow(Path start, String name) throws IOException {
    Deque<String> parts = new ArrayDeque<>(List.of(name.split("/", -1)));
    Path at = start;
    for (int links = 0; !parts.isEmpty(); ) {
      String part = parts.pop();
      if (part.equals("..")) {
        at = at.equals(top) ? top : at.resolveSibling("").normalize();
      } else if (Files.isSymbolicLink(at.resolve(part))) {
        if (++links > MOST_LINKS) {
          throw new IOException(UserException.quote(name) + " leads through a loop of links");
        }
        String target = Files.readSymbolicLink(at.resolve(part)).toString();
        List.of(target.split("/", -1)).reversed().forEach(parts::push);
        at = target.startsWith("/") ? top : at;
      } else {
        at = at.resolve(part).normalize();
      }
    }
    return at;
  }

  /** The same for an entry's name, whose last part is not followed. */
  private Path place(String name) throws IOException {
    Path path = Path.of(name.replaceFirst("^/+", "")).normalize();
    if (path.startsWith("..")) {
      throw new IOException("its entry " + UserException.quote(name) + " leads out of the root");
    }
    return resolve(path.resolveSibling("").toString()).resolve(String.valueOf(path.getFileName()));
  }

  /** Reads a tar archive to its end. */
  void add(InputStream archive) throws IOException {
    fresh.clear();
    TarArchiveInputStream tar = new TarArchiveInputStream(archive, "UTF-8");
    for (TarArchiveEntry entry = tar.getNextEntry(); entry != null; entry = tar.getNextEntry()) {
      Lifetime.current().check();
      if (!entry.isCheckSumOK()) {
        throw new IOException("it is not a tar archive, or one of its headers is damaged");
      }
      try {
        add(entry, tar);
      } catch (InvalidPathException e) {
        throw new IOException(
            "its entry " + UserException.quote(entry.getName()) + " has no valid name", e);
      }
    }
  }

  private void add(TarArchiveEntry entry, InputStream content) throws IOException {
    Path file = place(entry.getName());
    String name = String.valueOf(file.getFileName());
    Path parent = file.resolveSibling("");
    if (file.equals(top)) {
      return;
    } else if (name.equals(OPAQUE)) {
      removeEarlierIn(parent);
      return;
    } else if (name.startsWith(WHITEOUT)) {
      String hidden = name.substring(WHITEOUT.length());
      if (!hidden.matches("\\.{0,2}")) {
        removeEarlier(parent.resolve(hidden));
      }
      return;
    }
    makeDirectories(parent);
    fresh.add(file);
    if (entry.isLink()) {
      link(file, place(entry.getLinkName()), entry);
    } else {
      create(file, entry, content);
    }
  }

  private void makeDirectories(Path directory) throws IOException {
    if (directory.equals(top)
        || (!fresh.add(directory) && Files.isDirectory(directory, NOFOLLOW_LINKS))) {
      return;
    }
    makeDirectories(directory.resolveSibling(""));
    if (!Files.isDirectory(directory, NOFOLLOW_LINKS)) {
      remove(directory);
      Files.setAttribute(Files.createDirectory(directory), "unix:mode", 0755);
    }
  }

  private void link(Path file, Path target, TarArchiveEntry entry) throws IOException {
    if (!Files.exists(target, NOFOLLOW_LINKS)
        || Files.isDirectory(target, NOFOLLOW_LINKS)
        || target.startsWith(file)) {
      throw new IOException(
          "its entry %s is a hard link to no file".formatted(UserException.quote(entry.getName())));
    }
    remove(file);
    Files.createLink(file, target);
    if (special.containsKey(target)) {
      special.put(file, special.get(target));
    }
  }

  private void create(Path file, TarArchiveEntry entry, InputStream content) throws IOException {
    int kind = kindOf(entry);
    int wanted = entry.getMode() & 07777;
    // On the host it must be ours to read and delete, and give nobody else any power.
    int stored = kind == LINK ? wanted : (wanted & 0755) | (kind == DIRECTORY ? 0700 : 0400);
    if (kind != DIRECTORY || !Files.isDirectory(file, NOFOLLOW_LINKS)) {
      remove(file);
      switch (kind) {
        case DIRECTORY -> Files.createDirectory(file);
        case LINK -> Files.createSymbolicLink(file, Path.of(entry.getLinkName()));
        default -> Files.copy(content, file);
      }
    }
    if (kind == DIRECTORY) {
      directoryTimes.put(file, entry.getLastModifiedTime());
    } else {
      setTime(file, entry.getLastModifiedTime());
    }
    if (kind != LINK) {
      Files.setAttribute(file, "unix:mode", stored);
    }
    special.remove(file);
    boolean isDevice = kind != FILE && kind != DIRECTORY && kind != LINK;
    if (isDevice || stored != wanted || entry.getLongUserId() != 0 || entry.getLongGroupId() != 0) {
      special.put(
          file,
          new Attributes(
              kind | wanted,
              entry.getLongUserId(),
              entry.getLongGroupId(),
              entry.getDevMajor(),
              entry.getDevMinor()));
    }
  }

  private static int kindOf(TarArchiveEntry entry) {
    if (entry.isCharacterDevice() || entry.isBlockDevice() || entry.isFIFO()) {
      return entry.isFIFO() ? 010000 : entry.isBlockDevice() ? 060000 : 020000;
    }
    return entry.isSymbolicLink() ? LINK : entry.isDirectory() ? DIRECTORY : FILE;
  }

  private static void setTime(Path file, FileTime time) throws IOException {
    Files.getFileAttributeView(file, BasicFileAttributeView.class, NOFOLLOW_LINKS)
        .setTimes(time, time, null);
  }

  private static List<Path> entriesOf(Path directory) throws IOException {
    if (!Files.isDirectory(directory, NOFOLLOW_LINKS)) {
      return List.of();
    }
    try (Stream<Path> entries = Files.list(directory)) {
      return entries.toList();
    }
  }

  private void removeEarlierIn(Path directory) throws IOException {
    for (Path entry : entriesOf(directory)) {
      removeEarlier(entry);
    }
  }

  private void removeEarlier(Path file) throws IOException {
    if (fresh.contains(file)) {
      removeEarlierIn(file);
    } else {
      remove(file);
    }
  }

  /** Follows no link. */
  void remove(Path file) throws IOException {
    for (Path entry : entriesOf(file)) {
      remove(entry);
    }
    if (Files.exists(file, NOFOLLOW_LINKS)) {
      Files.delete(file);
    }
    special.remove(file);
    directoryTimes.remove(file);
  }

  /**
   * Returns the list that the guest's init reads: mode, owners, device and path, ended by a NUL.
   */
  String finish() throws IOException {
    for (Map.Entry<Path, FileTime> directory : directoryTimes.entrySet()) {
      setTime(directory.getKey(), directory.getValue());
    }
    return special.entrySet().stream()
        .map(entry -> {
          Attributes its = entry.getValue();
          return Integer.toOctalString(its.mode())
              + " "
              + its.user()
              + " "
              + its.group()
              + " "
              + its.major()
              + " "
              + its.minor()
              + " "
              + top.relativize(entry.getKey())
              + "\0";
        })
        .collect(Collectors.joining());
  }
}
