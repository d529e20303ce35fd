package dev.fermata.lab;

import static java.util.Objects.requireNonNull;

import dev.fermata.config.TextFiles;
import dev.fermata.host.Bundle;
import java.net.URISyntaxException;
import java.nio.file.Path;

/** Where Fermata's own files are. */
public final class Installation {
  public static final String LAUNCHER_PROPERTY = "fermata.launcher";

  /** Is true where only the jars are at hand. */
  public static final String BUNDLED_PROPERTY = "fermata.bundled";

  private final Path nativeDirectory;
  private final Path launcher;
  private final Kernels kernels;

  /**
   * Takes the directory of the clock library and init, and the script that starts Fermata. The
   * kernel's recipe lies beside that, in a clone as in the tarball.
   */
  public Installation(Path nativeDirectory, Path launcher) {
    this(nativeDirectory, launcher, new Kernels(launcher.resolveSibling("kernel")));
  }

  private Installation(Path nativeDirectory, Path launcher, Kernels kernels) {
    this.nativeDirectory = nativeDirectory;
    this.launcher = launcher;
    this.kernels = kernels;
  }

  /** Returns the one that this code was loaded from: the native files lie beside its jar. */
  public static Installation current() {
    Path launcher = Path.of(System.getProperty(LAUNCHER_PROPERTY, "fermata"));
    if (Boolean.getBoolean(BUNDLED_PROPERTY)) {
      return bundled().startedBy(launcher);
    }
    try {
      Path jar =
          Path.of(Installation.class.getProtectionDomain().getCodeSource().getLocation().toURI());
      return new Installation(requireNonNull(jar.getParent()), launcher);
    } catch (URISyntaxException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Returns one whose files are unpacked from the jars. A sweep needs {@link #startedBy} too. */
  public static Installation bundled() {
    Path directory = Bundle.unpack();
    return new Installation(directory.resolve("native"), directory.resolve("fermata"));
  }

  /** Returns the same one, with the same kernels, but another script to start it. */
  public Installation startedBy(Path script) {
    return new Installation(nativeDirectory, script, kernels);
  }

  /** A manifest would do only on the class path, and not in a module or a merged jar. */
  public static String version() {
    return TextFiles.resource(Installation.class.getResourceAsStream("version.txt")).strip();
  }

  public Path nativeDirectory() {
    return nativeDirectory;
  }

  public Path launcher() {
    return launcher;
  }

  public Kernels kernels() {
    return kernels;
  }
}
