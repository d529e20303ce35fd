package dev.fermata.config;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Keys and their values as the user wrote them, each with its origin for error messages.
 *
 * <p>It remembers which keys are read. That tells the valid keys from misspelt ones, so that none
 * is ignored, and gives a full listing with the defaults filled in.
 */
public final class Settings {
  private static final ValueType<Long> TIME = Quantity.DURATION.between("0s", "1h");

  private record Written(String text, String origin) {}

  private final String subject;
  private final Map<String, Written> written = new LinkedHashMap<>();
  private final Map<String, String> listing = new LinkedHashMap<>();
  private final Set<Note> notes = new LinkedHashSet<>();

  /** Starts with no keys. The subject is what they describe, for messages. */
  public Settings(String subject) {
    this.subject = subject;
  }

  /** Sets a key, over any earlier value. */
  public void put(String name, String text, String origin) {
    written.put(name, new Written(text, origin));
  }

  public void putIfAbsent(String name, String text, String origin) {
    written.putIfAbsent(name, new Written(text, origin));
  }

  public boolean has(String name) {
    return written.containsKey(name);
  }

  /** Returns a key's value, if it is set. */
  public <T> Optional<T> find(Key<T> key) {
    Written value = written.get(key.name());
    if (value == null) {
      listing.put(key.name(), line("# " + key.name() + " is not set", key));
      return Optional.empty();
    }
    try {
      T parsed = key.type().parse(value.text());
      key.type().notesOn(value.text()).forEach(note -> notes.add(note.about(key.name())));
      return Optional.of(list(key, parsed));
    } catch (UserException e) {
      throw invalid(key, requireNonNull(e.getMessage()));
    }
  }

  /** The same, but the key still counts as unread: it is another's to read. */
  public <T> Optional<T> peek(Key<T> key) {
    try {
      return Optional.ofNullable(written.get(key.name()))
          .map(value -> key.type().parse(value.text()));
    } catch (UserException e) {
      throw invalid(key, requireNonNull(e.getMessage()));
    }
  }

  public <T> T get(Key<T> key, T fallback) {
    return find(key).orElseGet(() -> list(key, fallback));
  }

  /** Returns a time of up to an hour, in nanoseconds. */
  public long time(String name, String meaning, long fallbackNs) {
    return get(new Key<>(name, TIME, meaning), fallbackNs);
  }

  /** Returns the value of a key that has no default. */
  public <T> T require(Key<T> key) {
    return find(key).orElseThrow(() -> missing(key));
  }

  private UserException missing(Key<?> key) {
    for (Map.Entry<String, Written> other : written.entrySet()) {
      if (!listing.containsKey(other.getKey())
          && Spelling.distance(other.getKey(), key.name()) <= 2) {
        return Spelling.unknown("key", other.getKey(), List.of(key.name()))
            .at(other.getValue().origin());
      }
    }
    return new UserException("%s: set '%s' (%s)".formatted(subject, key.name(), key.meaning()));
  }

  /** Returns the error for a value that cannot be used, with where it was written. */
  public UserException invalid(Key<?> key, String problem) {
    Written value = written.get(key.name());
    return new UserException(key.name() + ": " + problem)
        .at(value == null ? subject : value.origin());
  }

  /** Returns the keys that nothing has read, as they were written. */
  public Map<String, String> unread() {
    Map<String, String> texts = new LinkedHashMap<>();
    written.forEach((name, value) -> texts.put(name, value.text()));
    texts.keySet().removeAll(listing.keySet());
    return texts;
  }

  /** Refuses any key that nothing has read. */
  public void rejectUnread() {
    written.forEach((name, value) -> {
      if (!listing.containsKey(name)) {
        throw Spelling.unknown("key", name, listing.keySet()).at(value.origin());
      }
    });
  }

  /** Returns how the values so far were read, where that is not plain, as for {@code 4K}. */
  public List<String> readings() {
    return notes.stream().filter(note -> !note.isWarning()).map(Note::text).toList();
  }

  /** Returns a message for each value so far that is probably not what was meant. */
  public List<String> warnings() {
    return notes.stream().filter(Note::isWarning).map(Note::text).toList();
  }

  /** Returns every key that was read, with its value and meaning, as lines of TOML. */
  public List<String> listing() {
    return List.copyOf(listing.values());
  }

  private <T> T list(Key<T> key, T value) {
    listing.put(key.name(), line(key.name() + " = " + key.type().toToml(value), key));
    return value;
  }

  private static String line(String assignment, Key<?> key) {
    return "%-32s # %s".formatted(assignment, key.meaning());
  }
}
