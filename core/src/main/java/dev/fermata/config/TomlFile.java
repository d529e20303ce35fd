package dev.fermata.config;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlParseError;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/** Reads a TOML file into the form that settings have on the command line. */
public final class TomlFile {
  /** One key, its value as text, and its file and line. */
  public record Entry(String name, String text, String origin) {}

  /** A key with the names of its tables in front, and its one value or the values of its array. */
  public record Item(String name, List<String> values, boolean isArray, String origin) {}

  private static final int MAX_NESTING = 32;
  private static final Pattern STRING_OR_COMMENT = Pattern.compile("\"[^\"\n]*+\"|'[^'\n]*+'|#.*+");

  private static final Pattern TYPESET = Pattern.compile("[\\u00a0\\u202f\\u2018-\\u201e]");
  private static final char UNDECODABLE = '\uFFFD';
  private static final Set<String> FOR_PEOPLE = Set.of("description", "title");

  private TomlFile() {}

  private static TomlParseResult read(String text, String fileName) {
    checkNesting(text, fileName);
    TomlParseResult toml;
    try {
      toml = Toml.parse(text);
    } catch (StackOverflowError e) {
      throw tooDeep(fileName);
    }
    if (toml.hasErrors()) {
      TomlParseError error = toml.errors().getFirst();
      throw new UserException(
          "%s:%d: not valid TOML (%s); %s"
              .formatted(
                  fileName,
                  error.position().line(),
                  UserException.quote(String.valueOf(error.getMessage())),
                  remedy(error, text)));
    }
    return toml;
  }

  private static String remedy(TomlParseError error, String text) {
    String line =
        text.lines().skip(Math.max(0, error.position().line() - 1)).findFirst().orElse("");
    if (String.valueOf(error.getMessage()).matches(".*(is not a table|previously defined).*")) {
      return "give each key once, and put one that has a dot in quotes, as in \"disk.speed\"";
    } else if (line.indexOf(UNDECODABLE) >= 0) {
      return "save the file as UTF-8";
    } else if (TYPESET.matcher(line).find()) {
      return "the line has curly quotes or a no-break space, as in pasted text; type plain ones";
    }
    return "write one key = value a line, with quantities in quotes, as in latency = \"5ms\"";
  }

  /** A path, a command or a pattern from a file in an old code page would be another one. */
  private static String textOf(Object value, String name, String origin) {
    String text = value.toString();
    if (text.indexOf(UNDECODABLE) >= 0 && !FOR_PEOPLE.contains(name.toLowerCase(Locale.ROOT))) {
      throw new UserException(
              UserException.quote(name) + " holds bytes that are not UTF-8; save the file as UTF-8")
          .at(origin);
    }
    return text;
  }

  /** Returns the keys of a file with tables, in order. */
  public static List<Item> parseWithTables(String text, String fileName) {
    TomlParseResult toml = read(text, fileName);
    Function<List<String>, TomlPosition> position =
        path -> requireNonNull(toml.inputPositionOf(path));
    List<Item> items = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    for (List<String> path :
        toml.keyPathSet().stream()
            .sorted(
                Comparator.comparing(
                    position,
                    Comparator.comparingInt(TomlPosition::line)
                        .thenComparingInt(TomlPosition::column)))
            .toList()) {
      String name = String.join(".", path);
      String origin = fileName + ":" + position.apply(path).line();
      Object value = requireNonNull(toml.get(path));
      List<Object> values = value instanceof TomlArray array ? array.toList() : List.of(value);
      if (values.stream().anyMatch(one -> one instanceof TomlArray || one instanceof TomlTable)
          || !seen.add(name)) {
        throw new UserException(
                UserException.quote(name)
                    + " is set twice, or is nested; give it one value or one plain array")
            .at(origin);
      }
      items.add(
          new Item(
              name,
              values.stream().map(one -> textOf(one, name, origin)).toList(),
              value instanceof TomlArray,
              origin));
    }
    return items;
  }

  /** Returns a flat file's entries in order, with their names in lower case. */
  public static List<Entry> parse(String text, String fileName) {
    TomlParseResult toml = read(text, fileName);
    List<Entry> entries = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    for (Map.Entry<String, Object> entry : toml.entrySet()) {
      String name = entry.getKey();
      String origin = fileName + ":" + requireNonNull(toml.inputPositionOf(List.of(name))).line();
      if (!seen.add(name.toLowerCase(Locale.ROOT))) {
        throw new UserException(UserException.quote(name) + " is set twice; remove one").at(origin);
      }
      entries.add(
          new Entry(
              name.toLowerCase(Locale.ROOT), toText(entry.getValue(), true, name, origin), origin));
    }
    return entries;
  }

  private static String toText(Object value, boolean outermost, String name, String origin) {
    if (value instanceof TomlArray array && outermost) {
      return array.toList().stream()
          .map(item -> toText(item, false, name, origin))
          .collect(Collectors.joining(ValueTypes.LIST_SEPARATOR));
    }
    if (value instanceof TomlArray || value instanceof TomlTable) {
      throw new UserException(
          "%s: %s holds a table or a nested array; put every key at the top of the file, outside any [section]"
              .formatted(origin, UserException.quote(name)));
    }
    return textOf(value, name, origin);
  }

  /** The parser recurses, and takes long to give up on deep nesting. */
  private static void checkNesting(String text, String fileName) {
    String structure = STRING_OR_COMMENT.matcher(text).replaceAll("");
    int depth = 0;
    for (int i = 0; i < structure.length(); i++) {
      char c = structure.charAt(i);
      depth += c == '[' || c == '{' ? 1 : (c == ']' || c == '}') && depth > 0 ? -1 : 0;
      if (depth > MAX_NESTING) {
        throw tooDeep(fileName);
      }
    }
  }

  private static UserException tooDeep(String fileName) {
    return new UserException(
        fileName + ": nested more than " + MAX_NESTING + " deep; use plain keys and arrays");
  }
}
