package dev.fermata.remote;

import dev.fermata.blueprint.Blueprint;
import dev.fermata.blueprint.Traits;
import dev.fermata.device.Device;
import dev.fermata.device.ServerSettings;
import dev.fermata.device.StoreChoice;
import dev.fermata.input.UserException;
import dev.fermata.model.DeviceModel;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

/** Makes devices whose model and store are on a server. Each can be simulated once. */
public final class RemoteDevices {
  private RemoteDevices() {}

  /** The server holds the disk until this process ends. */
  public static Device connect(String spec, ServerSettings settings) {
    Link link = new Link(settings);
    Runtime.getRuntime().addShutdownHook(new Thread(link::sayGoodbye));
    return connect(spec, settings, link);
  }

  static Device connect(String spec, ServerSettings settings, Link link) {
    Frame reply;
    try {
      reply =
          link.call(
              Protocol.RESET,
              command ->
                  command
                      .putFlag(settings.lookAhead())
                      .putTexts(
                          settings.keys().entrySet().stream()
                              .map(key -> key.getKey() + "=" + key.getValue())
                              .toList()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Traits traits =
        new Traits(
            reply.getLong(), reply.getInt(), reply.getFlag(), reply.getFlag(), reply.getFlag());
    String description = reply.getText();
    List<String> listing = reply.getTexts();
    AtomicBoolean taken = new AtomicBoolean();
    Supplier<DeviceModel> once =
        () -> {
          if (taken.getAndSet(true)) {
            throw new UserException(
                "a disk on a server cannot be copied; give --disk once for each, or leave server= out");
          }
          return new RemoteModel(link);
        };
    StoreChoice store =
        new StoreChoice(
            settings.keys().getOrDefault("store", "temp"),
            () -> {
              try {
                return new RemoteStore(link);
              } catch (IOException e) {
                throw new UserException("cannot open the store", e);
              }
            });
    return new Device(
        spec,
        description,
        Device.REMOTE,
        new Blueprint(traits, once, reply.getTexts()),
        1,
        store,
        0,
        listing);
  }
}
