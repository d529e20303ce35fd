package dev.fermata.api;

import java.io.File;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.security.CodeSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What another JVM needs to run this one's classes. */
final class ThisJvm {
  private ThisJvm() {}

  static String program() {
    return Path.of(System.getProperty("java.home"), "bin", "java").toString();
  }

  /** Returns every place from which the class's loader and its parents take classes. */
  static String classPathWith(Class<?> type) {
    List<Path> places = new ArrayList<>();
    places.add(
        Optional.ofNullable(type.getProtectionDomain().getCodeSource())
            .map(CodeSource::getLocation)
            .flatMap(ThisJvm::fileAt)
            .orElseThrow(() ->
                new FermataException(
                    type.getName()
                        + " is not in a jar or a directory that another JVM could load; unpack the jar that holds its own")));
    for (ClassLoader loader = type.getClassLoader(); loader != null; loader = loader.getParent()) {
      if (loader instanceof URLClassLoader known) {
        Stream.of(known.getURLs()).flatMap(url -> fileAt(url).stream()).forEach(places::add);
      }
    }
    places.addAll(modules(ModuleLayer.boot()));
    Optional.ofNullable(type.getModule().getLayer())
        .map(ThisJvm::modules)
        .ifPresent(places::addAll);
    // A module that nothing requires is in no layer, but may be needed on the class path.
    for (Path entry : entriesOf("jdk.module.path")) {
      places.addAll(List.of(entry, entry.resolve("*")).subList(0, entry.toFile().isFile() ? 1 : 2));
    }
    places.addAll(entriesOf("java.class.path"));
    return places.stream()
        .map(place -> place.toAbsolutePath().normalize().toString())
        .distinct()
        .collect(Collectors.joining(File.pathSeparator));
  }

  private static List<Path> modules(ModuleLayer layer) {
    return layer.configuration().modules().stream()
        .flatMap(module -> module.reference().location().stream())
        .filter(location -> "file".equals(location.getScheme()))
        .map(Path::of)
        .sorted()
        .toList();
  }

  private static List<Path> entriesOf(String property) {
    return Stream.of(System.getProperty(property, "").split(File.pathSeparator, -1))
        .filter(entry -> !entry.isEmpty())
        .map(Path::of)
        .toList();
  }

  private static Optional<Path> fileAt(URL url) {
    if (!url.getProtocol().equals("file")) {
      return Optional.empty();
    }
    try {
      return Optional.of(Path.of(url.toURI()));
    } catch (URISyntaxException e) {
      return Optional.of(Path.of(url.getPath())); // Some loaders leave spaces as they are.
    }
  }
}
