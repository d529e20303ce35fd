package dev.fermata.api;

import dev.fermata.config.Options;
import dev.fermata.config.Spec;
import dev.fermata.device.Catalog;
import dev.fermata.lab.DiskOptions;
import dev.fermata.lab.Observer;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A storage device: a built-in one or a device file, with any of its keys changed. It is only a
 * description. Every experiment starts with a fresh device, which is blank unless it is {@linkplain
 * #storedIn stored in a file}.
 */
public final class Device {
  private final Spec spec;

  private Device(Spec spec) {
    this.spec = spec;
  }

  /**
   * Returns the device that {@code --disk} would take this text for, such as {@code "nvme-ssd"} or
   * {@code "fixed,latency=5ms"}.
   *
   * @throws FermataException if what follows a comma is not {@code key=value}
   */
  public static Device of(String text) {
    return new Device(Work.translating(() -> Spec.parse("device", text, "fixed,latency=5ms")));
  }

  /** Returns the device of a file: Fermata's TOML, DiskSim's parameters or MQSim's. */
  public static Device fromFile(Path file) {
    return of(Spec.escape(file.toAbsolutePath().toString()));
  }

  /** Returns the built-in devices, in the order of {@code fermata devices}. */
  public static List<Device> builtIn() {
    return Catalog.BUILT_IN_DEVICES.stream().map(Device::of).toList();
  }

  /**
   * Returns this device with a key set, as in {@code with("size", "8GiB")}. An empty value gives
   * the key its default again.
   */
  public Device with(String key, String value) {
    return new Device(spec.with(key.strip().toLowerCase(Locale.ROOT), value));
  }

  /**
   * Returns this device with its data in a file, so that a later run finds what an earlier one has
   * left. The file is an image, or else a sparse raw file, which is created if need be.
   */
  public Device storedIn(Path file) {
    return with("store", file.toAbsolutePath().toString());
  }

  /**
   * Returns its capacity.
   *
   * @throws FermataException if there is no such device, or a key is wrong
   */
  public long sizeBytes() {
    return Work.briefly(() -> checked().traits().sizeBytes());
  }

  /**
   * Returns the text of a device file that has every key with its value and its meaning.
   *
   * @throws FermataException if there is no such device, or a key is wrong
   */
  public String toDeviceFile() {
    return Work.briefly(() -> String.join("\n", checked().listing()) + "\n");
  }

  private dev.fermata.device.Device checked() {
    return DiskOptions.device(toString(), Options.NONE, Observer.SILENT);
  }

  /** Returns whether the other is a device that is written the same way. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Device device && spec.equals(device.spec);
  }

  @Override
  public int hashCode() {
    return spec.hashCode();
  }

  /** Returns the text that {@link #of} and {@code --disk} take for it. */
  @Override
  public String toString() {
    return spec.format();
  }
}
