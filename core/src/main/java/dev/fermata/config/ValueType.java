package dev.fermata.config;

import java.util.List;
import java.util.function.Consumer;

/** How one kind of setting is read from text and written back. */
public interface ValueType<T> {
  /** Returns the value, or throws a {@link UserException} that says how to write one. */
  T parse(String text);

  /** Returns text that parses to the same value. */
  String format(T value);

  /** Returns what the user should be told about text that parses. */
  default List<Note> notesOn(String text) {
    return List.of();
  }

  /** Parses the value of the named option, and passes on the notes. */
  default T read(String name, String text, Consumer<String> notes) {
    try {
      T value = parse(text);
      notesOn(text).forEach(note -> notes.accept(note.about(name).text()));
      return value;
    } catch (UserException e) {
      throw e.at(name);
    }
  }

  /** Returns the value as it stands in a device file. */
  default String toToml(T value) {
    return value instanceof Boolean
        ? format(value)
        : format(value).matches("(0|[1-9][0-9]{0,17})(\\.[0-9]+)?")
            ? format(value)
            : "\"" + org.tomlj.Toml.tomlEscape(format(value)) + "\"";
  }
}
