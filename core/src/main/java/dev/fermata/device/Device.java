package dev.fermata.device;

import dev.fermata.blueprint.Blueprint;
import dev.fermata.blueprint.Traits;
import dev.fermata.input.Key;
import dev.fermata.input.Quantity;
import dev.fermata.input.Settings;
import dev.fermata.input.Spec;
import dev.fermata.input.UserException;
import dev.fermata.input.ValueTypes;
import dev.fermata.layer.SpeedLayer;
import dev.fermata.model.DeviceModel;
import dev.fermata.plugin.Plugins;
import dev.fermata.store.Store;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/**
 * A device with all its settings checked. It holds no resources, and can be simulated many times.
 *
 * @param spec what the user wrote
 * @param model the kind of model, or {@link #REMOTE}
 * @param modelDelayNs host time for the front end to waste on each request
 * @param listing every key with its value, as the lines of a device file
 */
public record Device(
    String spec,
    String description,
    String model,
    Blueprint blueprint,
    double speed,
    StoreChoice store,
    long modelDelayNs,
    List<String> listing) {

  /** The kind of model of a device that is on a server. */
  public static final String REMOTE = "(remote)";

  /** The counter in which such a model gives its server's rollbacks. */
  public static final String ROLLBACKS = "(rollbacks)";

  /** Tells a server that an existing store's size goes before the device's. */
  public static final String SIZE_IS_DEFAULT = "size-is-default";

  private static final Key<String> DESCRIPTION =
      new Key<>("description", ValueTypes.TEXT, "for people");
  private static final Key<Double> SPEED =
      new Key<>("speed", ValueTypes.number(0.001, 1e6), "every device time is divided by this");
  private static final Key<StoreChoice> STORE =
      new Key<>("store", StoreChoice.TYPE, "where the data goes: temp, ram, none or a raw file");
  private static final Key<Long> MODEL_DELAY =
      new Key<>(
          "model-delay",
          Quantity.DURATION.between("0s", "1min"),
          "extra host time spent on each request");

  /** Reads a spec such as {@code sd-card,speed=2} or {@code my-drive.toml,size=8TB}. */
  public static Device parse(String text) {
    return parse(
        text,
        Plugins.NONE,
        (_, _) -> {
          throw new UserException("this command takes no device on a server; leave server= out");
        });
  }

  /** The same, where the plug-ins' names are devices and models too, and servers can be reached. */
  public static Device parse(
      String text, Plugins plugins, BiFunction<String, ServerSettings, Device> servers) {
    Spec spec = Spec.parse("device", text, "fixed,latency=5ms");
    String origin = "device " + UserException.quote(text);
    Settings settings = new Settings(origin);
    DeviceFiles files = new DeviceFiles(settings, plugins.names());
    if (spec.overrides().containsKey(ServerSettings.SERVER.name())) {
      files.loadForServer(spec.base());
    } else {
      files.load(spec.base(), Path.of(""));
    }
    spec.overrides().forEach((key, value) -> settings.put(key, value, origin));

    boolean sizeIsDefault =
        !files.userSetSize() && !spec.overrides().containsKey(Traits.SIZE.name());
    if (!settings.has(ServerSettings.SERVER.name())) {
      return of(text, settings, sizeIsDefault, plugins);
    } else if (sizeIsDefault) {
      settings.put(SIZE_IS_DEFAULT, "true", origin);
    }
    return servers.apply(text, ServerSettings.read(settings));
  }

  /** Checks the keys of a device that is simulated in this process. */
  public static Device of(String text, Settings settings, boolean sizeIsDefault, Plugins plugins) {
    List<String> models =
        Stream.concat(Catalog.MODELS.keySet().stream(), plugins.names().stream()).toList();
    String model =
        settings.require(
            new Key<>(
                "model",
                ValueTypes.choice("model", models),
                "the kind of timing model, unless 'extends' names a device"));
    String description = settings.get(DESCRIPTION, "");
    StoreChoice store = settings.get(STORE, StoreChoice.DEFAULT);
    if (store.existingBytes() > 0 && sizeIsDefault) {
      settings.put(
          Traits.SIZE.name(), store.existingBytes() + "B", "the size of the store " + store.name());
    }
    double speed = settings.get(SPEED, 1.0);
    long modelDelayNs = settings.get(MODEL_DELAY, 0L);
    settings.get(Blueprint.SEED, 0L);
    Optional<String> _ = settings.find(ServerSettings.SERVER);
    Blueprint blueprint =
        Catalog.MODELS.getOrDefault(model, keys -> plugins.read(model, keys)).apply(settings);
    settings.rejectUnread();

    List<String> listing = new ArrayList<>(List.of("format = " + DeviceFiles.FORMAT));
    listing.addAll(settings.listing());
    return new Device(
        text, description, model, blueprint, speed, store, modelDelayNs, List.copyOf(listing));
  }

  public Traits traits() {
    return blueprint.traits();
  }

  /** Returns a model in its initial state. */
  public DeviceModel newModel() {
    DeviceModel model = blueprint.models().get();
    return speed == 1 ? model : new SpeedLayer(model, speed);
  }

  /** Spends the model delay. It computes rather than sleeps, as a slow model would. */
  public void wasteHostTime() {
    if (modelDelayNs > 0) {
      long startNs = System.nanoTime();
      while (System.nanoTime() - startNs < modelDelayNs) {
        Thread.onSpinWait();
      }
    }
  }

  public Store openStore() {
    return store.open(traits().sizeBytes());
  }
}
