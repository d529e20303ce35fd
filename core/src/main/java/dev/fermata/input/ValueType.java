package dev.fermata.input;

/** How one kind of setting is read from text and written back. */
public interface ValueType<T> {
  /** Returns the value, or throws a {@link UserException} that says how to write one. */
  T parse(String text);

  /** Returns text that parses to the same value. */
  String format(T value);

  /** Returns the value as it stands in a device file. */
  default String toToml(T value) {
    return value instanceof Boolean
        ? format(value)
        : format(value).matches("(0|[1-9][0-9]{0,17})(\\.[0-9]+)?")
            ? format(value)
            : "\"" + org.tomlj.Toml.tomlEscape(format(value)) + "\"";
  }
}
