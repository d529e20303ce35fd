package dev.fermata.config;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;

/**
 * An option of an experiment, declared once. The command line, a sweep's keys, sweep files and
 * summary.json all take it from the {@link OptionList} that it is added to.
 *
 * @param name without dashes
 * @param label what stands for its value in the help; empty for a flag
 * @param fallback the default, as a user would write it
 * @param summaryName its field in summary.json, if that holds the bare number
 */
public record Option<T>(
    String name,
    String label,
    ValueType<T> type,
    String help,
    Optional<String> fallback,
    Set<Trait> traits,
    Optional<String> summaryName) {
  /** What those who pass an option on need to know of it. */
  public enum Trait {
    REPEATABLE,
    /** Its value is NAME=VALUE, of which results show only the name. */
    SECRET,
    /** Its value is a path, which in a sweep file leads from that file. */
    PATH,
    /**
     * A resumed guest keeps it, and may be given another value. With neither of these, it may not.
     */
    CHANGES_ON_RESUME,
    /** It applies to one run, and is not parked with the guest. */
    NOT_PARKED
  }

  public static <T> Option<T> of(String name, String label, ValueType<T> type, String help) {
    return new Option<>(name, label, type, help, Optional.empty(), Set.of(), Optional.empty());
  }

  public static Option<Boolean> flag(String name, String help) {
    return of(name, "", ValueTypes.FLAG, help).orElse("false");
  }

  public static Option<Path> path(String name, String label, String help) {
    return of(name, label, ValueTypes.of(Option::toPath, Path::toString), help).with(Trait.PATH);
  }

  private static Path toPath(String text) {
    try {
      return Path.of(text);
    } catch (java.nio.file.InvalidPathException e) {
      throw new UserException(
          UserException.quote(text) + " cannot name a file (" + e.getReason() + "); correct it");
    }
  }

  public Option<T> orElse(String text) {
    return new Option<>(name, label, type, help, Optional.of(text), traits, summaryName);
  }

  /** Returns it for a command in which it has another default, and so another help. */
  public Option<T> withDefault(String text, String otherHelp) {
    return new Option<>(name, label, type, otherHelp, Optional.of(text), traits, summaryName);
  }

  public Option<T> with(Trait trait) {
    Set<Trait> more = EnumSet.of(trait);
    more.addAll(traits);
    return new Option<>(name, label, type, help, fallback, Set.copyOf(more), summaryName);
  }

  /** Has summary.json hold the bare number, under a name that gives its unit. */
  public Option<T> summarizedAs(String field) {
    return new Option<>(name, label, type, help, fallback, traits, Optional.of(field));
  }

  public boolean is(Trait trait) {
    return traits.contains(trait);
  }

  public boolean isFlag() {
    return label.isEmpty();
  }

  /** Returns its name as on the command line. */
  public String dashed() {
    return "--" + name;
  }

  T parse(String text) {
    try {
      return type.parse(text);
    } catch (UserException e) {
      throw e.at(dashed());
    }
  }

  public static String withoutSecret(String assignment) {
    return assignment.split("=", 2)[0];
  }

  /** Returns a value for summary.json: a plain number or a flag as it is, and else as text. */
  Object summarize(T value) {
    if (is(Trait.SECRET)) {
      return withoutSecret(type.format(value));
    }
    String text = type.format(value);
    boolean isBare =
        summaryName.isPresent()
            || value instanceof Boolean
            || (value instanceof Number && text.matches("-?[\\d.]+"));
    return isBare ? requireNonNull(value) : text;
  }
}
