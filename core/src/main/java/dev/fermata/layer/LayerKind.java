package dev.fermata.layer;

import dev.fermata.config.Settings;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/**
 * What a kind of layer needs and offers. Callers go by this, and never by its name.
 *
 * @param name also what its keys start with
 * @param pathKeys the keys that name a file, which a device file gives from its own directory
 */
public record LayerKind(
    String name,
    Function<Settings, Layer.Maker> reader,
    Set<Feature> features,
    List<String> pathKeys) {
  public enum Feature {
    /** It orders requests by process, in place of the guest's scheduler. A disk takes one such. */
    SCHEDULES,
    /** It runs further models of the device, or of its {@code shadow}. */
    USES_SHADOWS,
    /** It ends requests in errors, so writes must be undoable, and set-up is done without it. */
    FAILS_REQUESTS,
    /** It needs the disk's data as well as its requests. */
    SEES_DATA,
    /** It divides the disk into zones, whose write pointers the store keeps too. */
    MAKES_ZONES
  }

  public static LayerKind of(
      String name, Function<Settings, Layer.Maker> reader, Feature... features) {
    return new LayerKind(name, reader, Set.of(features), List.of());
  }

  public LayerKind withPaths(String... keys) {
    return new LayerKind(name, reader, features, List.of(keys));
  }
}
