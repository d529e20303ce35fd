package dev.fermata.device;

import dev.fermata.config.Key;
import dev.fermata.config.Quantity;
import dev.fermata.config.Settings;
import dev.fermata.config.TextFiles;
import dev.fermata.config.ValueTypes;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/**
 * Where a device's emulator server is, and how to reach it.
 *
 * @param keys the device's other keys, which the server checks
 */
public record ServerSettings(
    String address,
    Optional<Path> certificate,
    Optional<Path> tokenFile,
    long timeoutNs,
    boolean lookAhead,
    Map<String, String> keys) {
  static final Key<String> SERVER =
      new Key<>("server", ValueTypes.TEXT, "the emulator server that holds the model and the data");

  /** The keys that name a file of the client's. */
  static final String CERTIFICATE = "server-cert";

  static final String TOKEN = "server-token";

  public static ServerSettings read(Settings settings) {
    return new ServerSettings(
        settings.require(SERVER),
        settings
            .find(new Key<>(CERTIFICATE, ValueTypes.TEXT, "its certificate"))
            .map(name -> TextFiles.resolve(Path.of(""), name)),
        settings
            .find(new Key<>(TOKEN, ValueTypes.TEXT, "a file with its token"))
            .map(name -> TextFiles.resolve(Path.of(""), name)),
        settings.get(
            new Key<>(
                "server-timeout",
                Quantity.DURATION.between("100ms", "24h"),
                "how long it may be silent"),
            TimeUnit.SECONDS.toNanos(20)),
        settings.get(new Key<>("look-ahead", ValueTypes.FLAG, "whether it simulates ahead"), true),
        settings.unread());
  }
}
