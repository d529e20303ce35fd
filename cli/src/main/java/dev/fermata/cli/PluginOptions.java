package dev.fermata.cli;

import dev.fermata.device.Catalog;
import dev.fermata.device.Device;
import dev.fermata.plugin.Plugins;
import dev.fermata.remote.RemoteDevices;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The user's own models. */
final class PluginOptions {
  @Option(
      names = "--plugin",
      paramLabel = "JAR",
      description = "A jar with your own models, which become devices. Repeatable.")
  private List<Path> jars = new ArrayList<>();

  private @Nullable Plugins loaded;

  Plugins plugins() {
    if (loaded == null) {
      loaded = Catalog.loadPlugins(jars);
    }
    return loaded;
  }

  Set<String> names() {
    return plugins().names();
  }

  Device parse(String spec) {
    return Device.parse(spec, plugins(), RemoteDevices::connect);
  }
}
