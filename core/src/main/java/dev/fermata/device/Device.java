package dev.fermata.device;

import static java.util.Objects.requireNonNull;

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
import dev.fermata.store.Store;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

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

  private static final Key<String> MODEL =
      new Key<>(
          "model",
          ValueTypes.choice("model", Catalog.MODELS.keySet()),
          "the kind of timing model, unless 'extends' names a device");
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
  private static final Key<Long> SEED =
      new Key<>(
          "seed",
          ValueTypes.wholeNumber(Long.MIN_VALUE, Long.MAX_VALUE),
          "for any randomness in the model");

  /** Reads a spec such as {@code sd-card,speed=2} or {@code my-drive.toml,size=8TB}. */
  public static Device parse(String text) {
    Spec spec = Spec.parse("device", text, "fixed,latency=5ms");
    String origin = "device " + UserException.quote(text);
    Settings settings = new Settings(origin);
    DeviceFiles files = new DeviceFiles(settings);
    files.load(spec.base(), Path.of(""));
    spec.overrides().forEach((key, value) -> settings.put(key, value, origin));

    String model = settings.require(MODEL);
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
    settings.get(SEED, 0L);
    Blueprint blueprint = requireNonNull(Catalog.MODELS.get(model)).apply(settings);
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
