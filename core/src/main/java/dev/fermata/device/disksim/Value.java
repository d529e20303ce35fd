package dev.fermata.device.disksim;

import dev.fermata.config.UserException;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

/** A value in a parameter file: a word or number, a list, or a {@link Block}. */
sealed interface Value permits Value.Word, Value.Items, Block {
  /** Returns its file and line. */
  String origin();

  record Word(String text, Path file, int line) implements Value {
    @Override
    public String origin() {
      return file + ":" + line;
    }
  }

  record Items(List<Value> values, String origin) implements Value {}

  default UserException invalid(String problem) {
    return new UserException(problem).at(origin());
  }

  default String word() {
    if (this instanceof Word word) {
      return word.text();
    }
    throw invalid("a word or a number is needed here, not a list or block");
  }

  default double number(double least, double most) {
    String text = word();
    boolean hexadecimal =
        text.length() > 2
            && Character.toLowerCase(text.charAt(1)) == 'x'
            && text.matches("0.\\p{XDigit}{1,15}");
    return as(
        ValueTypes.plainNumber(least, most), hexadecimal ? Long.decode(text).toString() : text);
  }

  /** Parses this value's text, and puts its place in any error. */
  default <T> T as(ValueType<T> type, String text) {
    try {
      return type.parse(text);
    } catch (UserException e) {
      throw e.at(origin());
    }
  }

  default long whole(long least, long most) {
    double number = number((double) least, (double) most);
    if (number != Math.rint(number)) {
      throw invalid(UserException.quote(word()) + " is not a whole number");
    }
    return (long) number;
  }

  /** Returns a time, which these files give in milliseconds. */
  default double nanoseconds() {
    return number(0, 10_000) * 1e6;
  }

  default double signedNanoseconds() {
    return number(-10_000, 10_000) * 1e6;
  }

  /** Returns whether this is -1, which stands for "not used". */
  default boolean isUnused() {
    return this instanceof Word word && word.text().matches("-1(\\.0*)?");
  }

  default List<Value> items() {
    if (this instanceof Items items) {
      return items.values();
    }
    throw invalid("a list in [ ] is needed here");
  }

  /** Returns a flat list's items in rows of the given length. */
  default List<List<Value>> rows(int length) {
    List<Value> items = items();
    if (items.size() % length != 0) {
      throw invalid("this list has " + items.size() + " items; it needs a multiple of " + length);
    }
    return IntStream.range(0, items.size() / length)
        .mapToObj(row -> items.subList(row * length, (row + 1) * length))
        .toList();
  }

  default Block block() {
    if (this instanceof Block block) {
      return block;
    }
    throw invalid("a block in { } is needed here");
  }
}
