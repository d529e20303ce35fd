package dev.fermata.lab.root;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.fermata.config.TextFiles;
import dev.fermata.config.UserException;
import dev.fermata.lab.summary.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The files of one container image, in a directory as {@code docker save}, {@code podman save} or
 * the OCI image layout has them.
 *
 * @param layers from the lowest up
 */
record Image(Path config, List<Path> layers) {
  private static final String ARCHITECTURE = "amd64";
  private static final int DEEPEST_INDEX = 8;
  private static final long MOST_JSON_BYTES = 16 << 20;

  /** The image's configuration, as far as a guest has any use for it. */
  record Config(
      @Nullable String architecture,
      @Nullable String os,
      @Nullable Launch config,
      @Nullable Content rootfs) {}

  record Content(@Nullable List<String> diffIds) {}

  record Launch(
      @JsonProperty("Env") @Nullable List<String> environment,
      @JsonProperty("Entrypoint") @Nullable List<String> entrypoint,
      @JsonProperty("Cmd") @Nullable List<String> command,
      @JsonProperty("WorkingDir") @Nullable String directory,
      @JsonProperty("User") @Nullable String user,
      @JsonProperty("Volumes") @Nullable Map<String, Object> volumes) {
    static final Launch NONE = new Launch(null, null, null, null, null, null);
  }

  /** An index or a manifest. */
  private record Listing(
      @Nullable List<Descriptor> manifests,
      @Nullable Descriptor config,
      @Nullable List<Descriptor> layers) {}

  private record Descriptor(@Nullable String digest, @Nullable Platform platform) {}

  private record Platform(@Nullable String architecture, @Nullable String os) {}

  /** An item of docker's manifest.json, which is a list. */
  private record Saved(
      @JsonProperty("Config") @Nullable String config,
      @JsonProperty("Layers") @Nullable List<String> layers) {}

  private record SavedList(List<Saved> images) {}

  /** Returns nothing if the directory is in none of those layouts. */
  static Optional<Image> in(Tree layout) throws IOException {
    Path manifest = layout.resolve("manifest.json");
    List<Image> found = new ArrayList<>();
    if (Files.exists(layout.resolve("usr")) || Files.exists(layout.resolve("bin"))) {
      return Optional.empty();
    } else if (Files.exists(manifest) && text(manifest).stripLeading().startsWith("[")) {
      for (Saved saved :
          Json.parse("{\"images\":" + text(manifest) + "}", SavedList.class).images()) {
        List<Path> layers = new ArrayList<>();
        for (String layer : needed(saved.layers(), "Layers")) {
          layers.add(layout.resolve(layer));
        }
        found.add(new Image(layout.resolve(needed(saved.config(), "Config")), layers));
      }
    } else if (Files.exists(manifest) || Files.exists(layout.resolve("index.json"))) {
      collect(layout, Files.exists(manifest) ? manifest : layout.resolve("index.json"), found, 0);
    } else {
      return Optional.empty();
    }
    return Optional.of(theOneOf(found.stream().distinct().toList()));
  }

  private static void collect(Tree layout, Path file, List<Image> found, int depth)
      throws IOException {
    Listing listing = Json.parse(text(file), Listing.class);
    if (depth > DEEPEST_INDEX) {
      throw new IOException("its indexes name each other in a loop");
    } else if (listing.manifests() == null) {
      List<Path> layers = new ArrayList<>();
      for (Descriptor layer : needed(listing.layers(), "layers")) {
        layers.add(blob(layout, layer));
      }
      found.add(new Image(blob(layout, needed(listing.config(), "config")), layers));
      return;
    }
    for (Descriptor next : listing.manifests()) {
      Platform platform = next.platform();
      if (platform == null || fits(platform.architecture(), platform.os())) {
        collect(layout, blob(layout, next), found, depth + 1);
      }
    }
  }

  /** podman's docker-dir has the blobs at the top. */
  private static Path blob(Tree layout, Descriptor blob) throws IOException {
    String digest = needed(blob.digest(), "digest");
    return layout.resolve(
        Files.exists(layout.resolve("blobs"))
            ? "blobs/" + digest.replace(':', '/')
            : digest.replaceFirst(".*:", ""));
  }

  private static boolean fits(@Nullable String architecture, @Nullable String os) {
    return requireNonNullElse(architecture, ARCHITECTURE).equals(ARCHITECTURE)
        && requireNonNullElse(os, "linux").equals("linux");
  }

  private static Image theOneOf(List<Image> found) throws IOException {
    List<Image> fitting = new ArrayList<>();
    for (Image image : found) {
      Config config = readConfig(image.config());
      if (fits(config.architecture(), config.os())) {
        fitting.add(image);
      }
    }
    if (fitting.size() > 1) {
      throw new UserException(
          "it holds " + fitting.size() + " images; save the one that you want by itself");
    } else if (fitting.isEmpty()) {
      throw new UserException(
          "it holds no image for linux/amd64; pull one with --platform linux/amd64, and save that");
    }
    return fitting.getFirst();
  }

  static Config readConfig(Path file) throws IOException {
    return Json.parse(text(file), Config.class);
  }

  private static String text(Path file) throws IOException {
    if (!Files.isRegularFile(file) || Files.size(file) > MOST_JSON_BYTES) {
      throw new IOException("its file " + file.getFileName() + " is missing, or over 16 MiB");
    }
    return TextFiles.read(file);
  }

  static <T> T needed(@Nullable T value, String field) throws IOException {
    if (value == null) {
      throw new IOException("its description lacks '" + field + "'");
    }
    return value;
  }
}
