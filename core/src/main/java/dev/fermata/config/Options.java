package dev.fermata.config;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Values of options. They are kept as they are written, so that a sweep can hand them to another
 * process, and are typed as they are put in and taken out.
 *
 * @param texts by the options' names
 */
public record Options(Map<String, List<String>> texts) {
  public static final Options NONE = new Options(Map.of());

  public Options {
    texts = Collections.unmodifiableMap(new LinkedHashMap<>(texts));
  }

  /** Returns these with a value set, or added if the option is repeatable. */
  public <T> Options with(Option<T> option, T value) {
    List<String> values =
        new ArrayList<>(option.is(Option.Trait.REPEATABLE) ? textsOf(option) : List.of());
    values.add(option.type().format(value));
    return overriddenBy(new Options(Map.of(option.name(), List.copyOf(values))));
  }

  public Options overriddenBy(Options others) {
    Map<String, List<String>> all = new LinkedHashMap<>(texts);
    all.putAll(others.texts);
    return new Options(all);
  }

  /** Returns those whose names pass a test. */
  public Options only(Predicate<String> names) {
    Map<String, List<String>> kept = new LinkedHashMap<>(texts);
    kept.keySet().removeIf(names.negate());
    return new Options(kept);
  }

  public Options without(Option<?> option) {
    return only(name -> !name.equals(option.name()));
  }

  public List<String> textsOf(Option<?> option) {
    return texts.getOrDefault(option.name(), List.of());
  }

  /** Returns whether it is given, and does not merely have a default. */
  public boolean has(Option<?> option) {
    return !textsOf(option).isEmpty();
  }

  /** Returns the values that are given, or else the default if there is one. */
  public <T> List<T> all(Option<T> option) {
    return (has(option) ? textsOf(option).stream() : option.fallback().stream())
        .map(option::parse)
        .toList();
  }

  public <T> Optional<T> find(Option<T> option) {
    List<T> values = all(option);
    if (values.size() > 1) {
      throw new UserException(option.dashed() + " is given more than once; keep one value");
    }
    return values.stream().findFirst();
  }

  /** Returns the value of an option that has a default. */
  public <T> T get(Option<T> option) {
    return find(option).orElseThrow();
  }

  /** Refuses a bad value, and any option that is not in the list. Returns the notes on the rest. */
  public List<Note> check(OptionList known) {
    for (String name : texts.keySet()) {
      if (!known.names().contains(name)) {
        throw Spelling.unknown("option", name, known.names());
      }
    }
    List<Note> notes = new ArrayList<>();
    for (Option<?> option : known.options()) {
      Object _ = option.is(Option.Trait.REPEATABLE) ? all(option) : find(option);
      for (String text : textsOf(option)) {
        option.type().notesOn(text).forEach(note -> notes.add(note.about(option.dashed())));
      }
    }
    return notes;
  }

  /** Returns them as a command line's arguments. */
  public List<String> toArguments() {
    return texts.entrySet().stream()
        .flatMap(
            option -> option.getValue().stream().map(text -> "--" + option.getKey() + "=" + text))
        .toList();
  }

  /** Returns the fields for summary.json: every option of the list, with its default or null. */
  public Map<String, @Nullable Object> summarize(OptionList list) {
    Map<String, @Nullable Object> fields = new LinkedHashMap<>();
    for (Option<?> option : list.options()) {
      fields.put(option.summaryName().orElse(option.name().replace('-', '_')), summarize(option));
    }
    return fields;
  }

  private <T> @Nullable Object summarize(Option<T> option) {
    return option.is(Option.Trait.REPEATABLE)
        ? all(option).stream().map(option::summarize).toList()
        : find(option).map(option::summarize).orElse(null);
  }
}
