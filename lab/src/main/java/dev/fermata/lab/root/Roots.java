package dev.fermata.lab.root;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.config.UserException;
import dev.fermata.guest.GuestRoot;
import dev.fermata.host.UserCache;
import dev.fermata.lab.Observer;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.io.file.PathUtils;

/** Opens what {@code --root} names: a directory, an image's layout, or an archive of either. */
public final class Roots {
  private Roots() {}

  public static GuestRoot open(Path given, Observer observer) {
    return open(given, UserCache.root().resolve("roots-1"), observer);
  }

  static GuestRoot open(Path given, Path cacheDirectory, Observer observer) {
    String place = "--root " + UserException.quote(given.toString());
    if (!Files.isDirectory(given) && !Files.isRegularFile(given)) {
      throw new UserException(
          place
              + " is not a file or a directory; check the path. Fermata pulls no images: save one first, as with 'docker save -o image.tar NAME'");
    }
    RootCache cache =
        new RootCache(cacheDirectory, () -> observer.announce("unpacking " + given + ", once"));
    try {
      Path real = given.toRealPath();
      if (!Files.isDirectory(real)) {
        return describe(cache.ofArchive(real), observer);
      }
      Optional<Image> image = Image.in(new Tree(real));
      if (image.isPresent()) {
        return describe(cache.ofLayout(image.get()), observer);
      }
      checkIsRoot(real);
      return new GuestRoot(
          real, Optional.empty(), List.of(), Optional.empty(), List.of(), List.of());
    } catch (UserException e) {
      throw e.at(place);
    } catch (IOException e) {
      String reason = UserException.reason(e).lines().findFirst().orElse("");
      throw new UserException(
          e instanceof FileSystemException
                  || reason.contains("No space")
                  || reason.contains("quota")
              ? "%s cannot be unpacked into %s: %s; check the permissions and the free space, or set XDG_CACHE_HOME"
                  .formatted(place, cacheDirectory, reason)
              : "%s is damaged, or is no image: %s; save or copy it again"
                  .formatted(place, e.getMessage() == null ? "it ends too soon" : reason));
    }
  }

  static void checkIsRoot(Path directory) {
    if (Stream.of("bin", "usr", "sbin", "etc")
        .noneMatch(name -> Files.exists(directory.resolve(name), NOFOLLOW_LINKS))) {
      throw new UserException(
          "it has neither an image's manifest.json or index.json at its top, nor a root's bin, usr or etc; give what 'docker save' writes, or pack a root from inside, as with 'tar -C ROOT -cf root.tar .'");
    }
  }

  private static GuestRoot describe(Path folder, Observer observer) throws IOException {
    Path config = folder.resolve(RootCache.CONFIG);
    Image.Launch process =
        requireNonNullElse(
            Files.exists(config) ? Image.readConfig(config).config() : null, Image.Launch.NONE);
    Tree tree = new Tree(folder.resolve(RootCache.FILES));
    if (!requireNonNullElse(process.user(), "").matches("|(root|0)(:.*)?")) {
      observer.note(
          "the command runs as root, and not as the image's user %s; use su or setpriv if it must"
              .formatted(UserException.quote(String.valueOf(process.user()))));
    }
    List<String> volumes = new ArrayList<>();
    for (String name : requireNonNullElse(process.volumes(), Map.<String, Object>of()).keySet()) {
      Path volume = tree.resolve(name);
      if (Files.notExists(volume) || PathUtils.isEmptyDirectory(volume)) {
        volumes.add("/" + tree.top().relativize(volume));
      } else {
        observer.warn(
            "the image's volume %s has files, so it stays in memory; have the program keep its data in /mnt"
                .formatted(UserException.quote(name)));
      }
    }
    return new GuestRoot(
        tree.top(),
        Optional.of(folder.resolve(RootCache.ATTRIBUTES)),
        requireNonNullElse(process.environment(), List.of()),
        Optional.ofNullable(process.directory()).filter(name -> !name.isEmpty()),
        Stream.of(process.entrypoint(), process.command())
            .flatMap(words -> words == null ? Stream.of() : words.stream())
            .toList(),
        volumes.stream().filter(name -> !Path.of(name).startsWith("/mnt")).sorted().toList());
  }
}
