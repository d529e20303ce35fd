package dev.fermata.device.plugin;

import static java.util.Objects.requireNonNull;

import dev.fermata.config.Key;
import dev.fermata.config.Lifetime;
import dev.fermata.config.Quantity;
import dev.fermata.config.Rates;
import dev.fermata.config.Settings;
import dev.fermata.config.UserException;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.ModelParameters;
import dev.fermata.model.ModelProvider;
import dev.fermata.model.blueprint.Blueprint;
import dev.fermata.model.blueprint.Traits;
import java.io.IOException;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.commons.io.IOUtils;

/** The kinds of model in the user's jars. */
public final class Plugins {
  public static final Plugins NONE = new Plugins(Map.of());

  private static final long DEFAULT_SIZE_BYTES = 64L << 30;

  private final Map<String, ModelProvider> providers;

  private Plugins(Map<String, ModelProvider> providers) {
    this.providers = providers;
  }

  /** Loads the jars together, so that one may hold another's libraries. */
  public static Plugins load(List<Path> jars, Collection<String> takenNames) {
    if (jars.isEmpty()) {
      return NONE;
    }
    Map<String, ModelProvider> providers = new LinkedHashMap<>();
    try {
      List<java.net.URL> urls = new ArrayList<>();
      for (Path jar : jars) {
        if (!Files.exists(jar)) {
          throw new UserException("--plugin " + jar + ": no such file; check the path");
        }
        urls.add(jar.toUri().toURL());
      }
      URLClassLoader loader =
          new URLClassLoader(urls.toArray(new java.net.URL[0]), Plugins.class.getClassLoader());
      Lifetime.current().atEnd(() -> IOUtils.closeQuietly(loader));
      for (ModelProvider provider : java.util.ServiceLoader.load(ModelProvider.class, loader)) {
        String name = String.valueOf(provider.name());
        if (!name.matches("[a-z][a-z0-9-]*")
            || takenNames.contains(name)
            || providers.put(name, provider) != null) {
          throw new UserException(
              "%s is named %s; give it a name of lower-case letters, digits and hyphens that no other model has"
                  .formatted(provider.getClass().getName(), UserException.quote(name)));
        }
      }
    } catch (IOException | java.util.ServiceConfigurationError | LinkageError e) {
      throw new UserException(
          "cannot load a model from "
              + jars
              + " ("
              + e.getMessage()
              + "); check its services file, and build it for Java 25 or earlier");
    }
    if (providers.isEmpty()) {
      throw new UserException(
          "there is no model in "
              + jars
              + "; name its class in META-INF/services/"
              + ModelProvider.class.getName());
    }
    return new Plugins(providers);
  }

  public Set<String> names() {
    return providers.keySet();
  }

  /** Checks the settings by making a model, which is then thrown away. */
  public Blueprint read(String name, Settings settings) {
    ModelProvider provider = requireNonNull(providers.get(name));
    Traits traits = Traits.read(settings, DEFAULT_SIZE_BYTES);
    Watchdog watchdog =
        new Watchdog(
            name,
            settings.get(GuardedModel.TIMEOUT, GuardedModel.DEFAULT_TIMEOUT_NS),
            () -> false,
            Lifetime.current());
    ModelParameters parameters =
        new SettingsAsParameters(settings, traits.sizeBytes(), settings.get(Blueprint.SEED, 0L));
    Supplier<DeviceModel> models =
        () -> new GuardedModel(name, watchdog, () -> provider.create(parameters));
    DeviceModel _ = models.get();
    return new Blueprint(traits, models);
  }

  private record SettingsAsParameters(Settings settings, long capacityBytes, long seed)
      implements ModelParameters {
    private <T> T get(String key, ValueType<T> type, T fallback) {
      return settings.get(new Key<>(key.toLowerCase(Locale.ROOT), type, "the plug-in's"), fallback);
    }

    @Override
    public long durationNs(String key, long fallbackNs) {
      return get(key, Quantity.DURATION, fallbackNs);
    }

    @Override
    public long sizeBytes(String key, long fallbackBytes) {
      return get(key, Quantity.SIZE, fallbackBytes);
    }

    @Override
    public long bytesPerSecond(String key, long fallback) {
      return get(key, Rates.LIMITED, fallback);
    }

    @Override
    public long wholeNumber(String key, long fallback) {
      return get(key, ValueTypes.wholeNumber(Long.MIN_VALUE, Long.MAX_VALUE), fallback);
    }

    @Override
    public double number(String key, double fallback) {
      return get(key, ValueTypes.number(-1e30, 1e30), fallback);
    }

    @Override
    public boolean flag(String key, boolean fallback) {
      return get(key, ValueTypes.FLAG, fallback);
    }

    @Override
    public String text(String key, String fallback) {
      return get(key, ValueTypes.TEXT, fallback);
    }
  }
}
