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
import java.util.stream.Stream;

/**
 * A device with all its settings checked. It holds no resources, and can be simulated many times.
 *
 * @param spec what the user wrote
 * @param modelDelayNs host time for the front end to waste on each request
 * @param listing every key with its value, as the lines of a device file
 */
public record Device(
    String spec,
    String description,
    Blueprint blueprint,
    double speed,
    StoreChoice store,
    long modelDelayNs,
    List<String> listing) {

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
    return parse(text, Plugins.NONE);
  }

  /** The same, where the plug-ins' names are devices and models too. */
  public static Device parse(String text, Plugins plugins) {
    Spec spec = Spec.parse("device", text, "fixed,latency=5ms");
    String origin = "device " + UserException.quote(text);
    Settings settings = new Settings(origin);
    DeviceFiles files = new DeviceFiles(settings, plugins.names());
    files.load(spec.base(), Path.of(""));
    spec.overrides().forEach((key, value) -> settings.put(key, value, origin));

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
    if (store.existingBytes() > 0
        && !files.userSetSize()
        && !spec.overrides().containsKey(Traits.SIZE.name())) {
      settings.put(
          Traits.SIZE.name(), store.existingBytes() + "B", "the size of the store " + store.name());
    }
    double speed = settings.get(SPEED, 1.0);
    long modelDelayNs = settings.get(MODEL_DELAY, 0L);
    settings.get(Blueprint.SEED, 0L);
    Blueprint blueprint =
        Catalog.MODELS.getOrDefault(model, keys -> plugins.read(model, keys)).apply(settings);
    settings.rejectUnread();

    List<String> listing = new ArrayList<>(List.of("format = " + DeviceFiles.FORMAT));
    listing.addAll(settings.listing());
    return new Device(
        text, description, blueprint, speed, store, modelDelayNs, List.copyOf(listing));
  }

  public Traits traits() {
    return blueprint.traits();
  }

  /** Returns a model in its initial state. */
  public DeviceModel newModel() {
    DeviceModel model = blueprint.models().get();
    return speed == 1 ? model : new SpeedLayer(model, speed);
  }

  public Store openStore() {
    return store.open(traits().sizeBytes());
  }
}
