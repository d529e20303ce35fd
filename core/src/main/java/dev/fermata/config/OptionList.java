package dev.fermata.config;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The options that an experiment takes, in the order of its help. */
public final class OptionList {
  private final Map<String, Option<?>> byName = new LinkedHashMap<>();

  /** Starts with the options of other lists. */
  public OptionList(OptionList... included) {
    Stream.of(included).forEach(list -> list.byName.values().forEach(this::add));
  }

  /** Adds an option and returns it, so that declaring it is all there is to do. */
  public <T> Option<T> add(Option<T> option) {
    Option<?> earlier = byName.putIfAbsent(option.name(), option);
    if (earlier != null && !earlier.equals(option)) {
      throw new IllegalArgumentException("two options are called " + option.name());
    }
    return option;
  }

  public List<Option<?>> options() {
    return List.copyOf(byName.values());
  }

  public Set<String> names() {
    return Collections.unmodifiableSet(byName.keySet());
  }

  /** Returns whether there is an option of this name, and it has the trait. */
  public boolean has(String name, Option.Trait trait) {
    Option<?> option = byName.get(name);
    return option != null && option.is(trait);
  }
}
