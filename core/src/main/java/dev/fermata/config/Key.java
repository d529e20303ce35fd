package dev.fermata.config;

/** A setting's name, its kind of value, and a few words on what it means. */
public record Key<T>(String name, ValueType<T> type, String meaning) {
  /** Returns the line of a device file that sets it. */
  public String toToml(T value) {
    return name + " = " + type.toToml(value);
  }
}
