package dev.fermata.trace;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.input.UserException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * One line's fields, read in place. Spaces, tabs, commas and semicolons separate them, except
 * inside quotes. In a line with a semicolon, as a European spreadsheet saves it, a comma is a
 * decimal point. A comment starts with {@code #}.
 */
final class Fields {
  private static final int MAX_FIELDS = 64;
  private static final long NOT_A_NUMBER = -1;
  private static final Pattern SPREADSHEET_ERROR = Pattern.compile("#(N/A|[A-Z/0]{3,7}[!?])");

  private final int[] starts = new int[MAX_FIELDS];
  private final int[] ends = new int[MAX_FIELDS];
  private byte[] bytes = {};
  private int count;

  /** The names that have been seen, so that a request does not allocate its device's. */
  private final String[] names = new String[256];

  /** Splits the line that starts at {@code from}, and returns where it ends. */
  int split(byte[] buffer, int from, int limit) {
    bytes = buffer;
    int end = from;
    byte separator = ',';
    for (; end < limit && buffer[end] != '\n' && buffer[end] != '\r'; end++) {
      separator = buffer[end] == ';' ? (byte) ';' : separator;
    }
    count = 0;
    boolean afterSeparator = false;
    for (int at = from; at < end && count < MAX_FIELDS && !isComment(at, end); ) {
      if (buffer[at] == separator) {
        if (afterSeparator || count == 0) {
          add(at, at);
        }
        afterSeparator = true;
        at++;
      } else if (buffer[at] == '"') {
        int start = ++at;
        while (at < end && buffer[at] != '"') {
          at++;
        }
        add(start, at++);
        afterSeparator = false;
      } else if (blankBytes(at) > 0) {
        at += blankBytes(at);
      } else {
        int start = at;
        while (at < end && buffer[at] != separator && (buffer[at] > ' ' || blankBytes(at) == 0)) {
          at++;
        }
        add(start, at);
        afterSeparator = false;
      }
    }
    while (count > 0 && starts[count - 1] == ends[count - 1]) {
      count--;
    }
    return end;
  }

  /** A spreadsheet's error, such as #REF!, is a bad value and no comment. */
  private boolean isComment(int at, int end) {
    return bytes[at] == '#'
        && !SPREADSHEET_ERROR.matcher(new String(bytes, at, end - at, UTF_8)).lookingAt();
  }

  /** Returns the length of the space, tab, end-of-file mark or no-break space here, or 0. */
  private int blankBytes(int at) {
    byte b = bytes[at];
    if (b == ' ' || b == '\t' || b == 0x1a) {
      return 1;
    }
    return b == (byte) 0xc2 && at + 1 < bytes.length && bytes[at + 1] == (byte) 0xa0 ? 2 : 0;
  }

  private void add(int start, int end) {
    starts[count] = start;
    ends[count++] = end;
  }

  int count() {
    return count;
  }

  void require(int least, int most, String layout) {
    if (count < least || count > most) {
      throw new UserException("it has " + count + " fields, but a line is: " + layout);
    }
  }

  String text(int field) {
    return new String(bytes, starts[field], ends[field] - starts[field], UTF_8);
  }

  /** Returns the text of a range of fields, as the same object while it keeps coming up. */
  String name(int first, int last) {
    int hash = 0;
    for (int at = starts[first]; at < ends[last]; at++) {
      hash = 31 * hash + bytes[at];
    }
    String known = names[hash & (names.length - 1)];
    boolean same = known != null && known.length() == ends[last] - starts[first];
    for (int i = 0; same && i < known.length(); i++) {
      same = known.charAt(i) == bytes[starts[first] + i];
    }
    if (!same) {
      names[hash & (names.length - 1)] =
          new String(bytes, starts[first], ends[last] - starts[first], UTF_8);
    }
    return names[hash & (names.length - 1)];
  }

  String numberedDevice(int field) {
    whole(field, "device");
    return name(field, field);
  }

  int length(int field) {
    return ends[field] - starts[field];
  }

  /** Returns a character in lower case, or NUL past the field's end. */
  char letter(int field, int index) {
    return index < length(field)
        ? Character.toLowerCase((char) (bytes[starts[field] + index] & 0xff))
        : 0;
  }

  /** Returns whether the field is this lower-case word, in any letter case. */
  boolean is(int field, String word) {
    boolean same = field < count && length(field) == word.length();
    for (int i = 0; same && i < word.length(); i++) {
      same = letter(field, i) == word.charAt(i);
    }
    return same;
  }

  boolean isNumber(int field) {
    return field < count && parse(field, 0, false) != NOT_A_NUMBER;
  }

  /** Returns whether the line has only words, as a title or a header row does. */
  boolean isHeading() {
    return IntStream.range(0, count).noneMatch(field -> Character.isDigit(letter(field, 0)));
  }

  long whole(int field, String what) {
    long value = parse(field, 0, true);
    if (value == NOT_A_NUMBER) {
      throw wrong(field, what, "a whole number that is not negative");
    }
    return value;
  }

  /** Returns a number times a power of ten, rounded: nanoseconds from milliseconds with 6. */
  long scaled(int field, int powerOfTen, String what) {
    long value = parse(field, powerOfTen, false);
    if (value == NOT_A_NUMBER) {
      throw wrong(field, what, "a number that is neither negative nor huge");
    }
    return value;
  }

  /** Returns a number of 512-byte sectors in bytes. */
  long sectors(int field, String what) {
    long sectors = whole(field, what);
    if (sectors > Long.MAX_VALUE >> 10) {
      throw wrong(field, what, "a possible number of sectors");
    }
    return sectors << 9;
  }

  UserException wrong(int field, String what, String expected) {
    return new UserException(
        "the " + what + " " + UserException.quote(text(field)) + " is not " + expected);
  }

  private long parse(int field, int powerOfTen, boolean exact) {
    int digits = 0;
    int decimals = -1;
    long value = 0;
    for (int at = starts[field]; at < ends[field]; at++) {
      int digit = bytes[at] - '0';
      if (digit >= 0
          && digit <= 9
          && digits + powerOfTen - Math.max(decimals, 0) < 18
          && decimals < powerOfTen) {
        value = 10 * value + digit;
        digits++;
        decimals += decimals < 0 ? 0 : 1;
      } else if ((bytes[at] == '.' || bytes[at] == ',') && decimals < 0 && !exact) {
        decimals = 0;
      } else if (digit != 0 || decimals < powerOfTen) {
        return parseSlowly(field, powerOfTen, exact);
      }
    }
    for (int missing = powerOfTen - Math.max(decimals, 0); missing > 0; missing--) {
      value *= 10;
    }
    return digits == 0 || digits + powerOfTen - Math.max(decimals, 0) > 18
        ? parseSlowly(field, powerOfTen, exact)
        : value;
  }

  /** For exponents, signs, and more digits than are kept. */
  private long parseSlowly(int field, int powerOfTen, boolean exact) {
    String text = text(field).replace(',', '.');
    // A whole number such as 1,024 or 1.2E+11 has been regrouped or rounded by a spreadsheet.
    String form =
        exact
            ? "\\+?\\d{1,40}(\\.00?)?"
            : "\\+?(\\d{1,40}\\.?\\d{0,40}|\\.\\d{1,40})([eE][-+]?\\d{1,2})?";
    if (!text.matches(form)) {
      return NOT_A_NUMBER;
    }
    BigDecimal value =
        new BigDecimal(text).movePointRight(powerOfTen).setScale(0, RoundingMode.HALF_UP);
    return value.compareTo(BigDecimal.valueOf(Long.MAX_VALUE / 2)) > 0
        ? NOT_A_NUMBER
        : value.longValue();
  }
}
