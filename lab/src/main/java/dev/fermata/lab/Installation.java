package dev.fermata.lab;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.host.Kernel;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Where Fermata's own files are. */
public final class Installation {
  private final Path nativeDirectory;
  private final Path launcher;
  private final Map<Optional<Path>, Kernel> kernels = new HashMap<>();

  /** Takes the directory of the clock library and init, and the script that starts Fermata. */
  public Installation(Path nativeDirectory, Path launcher) {
    this.nativeDirectory = nativeDirectory;
    this.launcher = launcher;
  }

  /** Returns the one that this code was loaded from: the native files lie beside its jar. */
  public static Installation current() {
    try {
      Path jar =
          Path.of(Installation.class.getProtectionDomain().getCodeSource().getLocation().toURI());
      return new Installation(
          requireNonNull(jar.getParent()),
          Path.of(System.getProperty("fermata.launcher", "fermata")));
    } catch (URISyntaxException e) {
      throw new IllegalStateException(e);
    }
  }

  public static String version() {
    return requireNonNullElse(
        Installation.class.getPackage().getImplementationVersion(), "unknown");
  }

  public Path nativeDirectory() {
    return nativeDirectory;
  }

  public Path launcher() {
    return launcher;
  }

  /** Returns the kernel in a file, or else the distribution's, which is fetched if need be. */
  public synchronized Kernel kernel(Optional<Path> file, Observer observer) {
    Kernel kernel =
        kernels.computeIfAbsent(
            file, _ -> file.map(Kernel::at).orElseGet(() -> Kernel.ofDistribution(observer::note)));
    kernel.warning().ifPresent(observer::warn);
    return kernel;
  }
}
