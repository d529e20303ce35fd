package dev.fermata.device;

import static java.util.Objects.requireNonNull;

import dev.fermata.blueprint.Traits;
import dev.fermata.input.Key;
import dev.fermata.input.Settings;
import dev.fermata.input.UserException;
import dev.fermata.input.ValueTypes;
import dev.fermata.layer.Faults;
import dev.fermata.layer.Layer;
import dev.fermata.layer.redcap.Redcap;
import dev.fermata.layer.scheduler.Dads;
import dev.fermata.layer.scheduler.Scheduler;
import dev.fermata.model.DeviceModel;
import dev.fermata.watch.Watch;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** The layers of a device, with their settings checked. Adding a kind takes one line here. */
public record Layers(List<String> names, List<Layer.Maker> makers, Optional<Device> shadow) {
  public static final Layers NONE = new Layers(List.of(), List.of(), Optional.empty());

  private static final Map<String, Function<Settings, Layer.Maker>> KINDS = new LinkedHashMap<>();

  static {
    KINDS.put("faults", Faults::read);
    KINDS.put("redcap", Redcap::read);
    Scheduler.names().forEach(name -> KINDS.put(name, keys -> Scheduler.read(name, keys)));
    KINDS.put("dads", Dads::read);
    KINDS.put(Watch.NAME, Watch::read);
  }

  private static final Key<List<String>> KEY =
      new Key<>(
          "layers",
          ValueTypes.listOf(ValueTypes.choice("layer", KINDS.keySet())),
          "in front of the model, host side first");
  private static final Key<String> SHADOW =
      new Key<>("shadow", ValueTypes.TEXT, "the device that layers simulate, if not this one");

  static Layers read(Settings settings, Function<String, Device> shadows) {
    List<String> names = settings.get(KEY, List.of());
    if (Set.copyOf(names).size() < names.size()
        || names.stream().filter(Layers::isScheduler).count() > 1) {
      throw settings.invalid(
          KEY, "a disk takes each layer once, and one scheduler; remove the rest");
    }
    List<Layer.Maker> makers =
        names.stream().map(name -> requireNonNull(KINDS.get(name)).apply(settings)).toList();
    for (String key : settings.unread().keySet()) {
      String owner = key.replaceFirst("-.*", "");
      if (KINDS.containsKey(owner) && key.contains("-") && !names.contains(owner)) {
        throw settings.invalid(
            new Key<>(key, ValueTypes.TEXT, ""),
            "it is for a layer that the disk lacks; add layers=" + owner);
      }
    }
    boolean simulates = names.contains("redcap") || names.contains("dads");
    return new Layers(
        names, makers, simulates ? settings.find(SHADOW).map(shadows) : Optional.empty());
  }

  static boolean areIn(Settings settings) {
    return settings.has(KEY.name());
  }

  private static boolean isScheduler(String name) {
    return Scheduler.names().contains(name) || name.equals("dads");
  }

  void checkFit(Traits traits) {
    makers.forEach(maker -> maker.checkFit(traits));
    if (shadow.isPresent() && shadow.get().traits().sizeBytes() < traits.sizeBytes()) {
      throw new UserException(
          "the shadow " + shadow.get().spec() + " is smaller than the disk; give it the same size");
    }
  }

  public boolean hasScheduler() {
    return names.stream().anyMatch(Layers::isScheduler);
  }

  /** Puts the layers in front of one of the device's bare models. */
  public DeviceModel inFrontOf(DeviceModel bare, Device device) {
    Device simulated = shadow.orElse(device);
    Layer.Context context = new Layer.Context(device.traits(), simulated::newBareModel);
    DeviceModel model = bare;
    for (Layer.Maker maker : makers.reversed()) {
      model = maker.inFrontOf(model, context);
    }
    return model;
  }
}
