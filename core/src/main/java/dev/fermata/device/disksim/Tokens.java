package dev.fermata.device.disksim;

import dev.fermata.config.UserException;
import java.nio.file.Path;
import java.util.StringJoiner;

/** Splits a parameter file into words and punctuation, past white space and comments. */
final class Tokens {
  private static final String PUNCTUATION = "{}[],=#";

  private final String text;
  private final Path file;
  private int at;
  private int line = 1;

  Tokens(String text, Path file) {
    this.text = text;
    this.file = file;
  }

  boolean atEnd() {
    for (boolean inComment = false; at < text.length(); at++) {
      char c = text.charAt(at);
      inComment = c != '\n' && (inComment || c == '#');
      if (!inComment && !isSpace(c)) {
        return false;
      }
      line += c == '\n' ? 1 : 0;
    }
    return true;
  }

  private static boolean isSpace(char c) {
    return Character.isWhitespace(c) || Character.isSpaceChar(c);
  }

  boolean sees(char punctuation) {
    return !atEnd() && text.charAt(at) == punctuation;
  }

  boolean seesWord() {
    return !atEnd() && PUNCTUATION.indexOf(text.charAt(at)) < 0;
  }

  boolean takes(char punctuation) {
    boolean seen = sees(punctuation);
    at += seen ? 1 : 0;
    return seen;
  }

  void expect(char punctuation) {
    if (!takes(punctuation)) {
      throw unexpected("'" + punctuation + "'");
    }
  }

  Value.Word word() {
    if (!seesWord()) {
      throw unexpected("a word or a number");
    }
    int start = at;
    while (at < text.length()
        && !isSpace(text.charAt(at))
        && PUNCTUATION.indexOf(text.charAt(at)) < 0) {
      at++;
    }
    return new Value.Word(text.substring(start, at), file, line);
  }

  /** Reads a parameter's name, which may have several words, and the equals sign after it. */
  String name() {
    StringJoiner words = new StringJoiner(" ");
    Value.Word first = word();
    words.add(first.text());
    while (seesWord() && line == first.line()) {
      words.add(word().text());
    }
    if (!takes('=')) {
      throw first.invalid(
          UserException.quote(words.toString()) + " has no '='; write name = value");
    }
    return words.toString();
  }

  /** Passes over everything up to the end of the next list. */
  void skipList() {
    while (!takes('[')) {
      word();
    }
    for (int depth = 1; depth > 0; ) {
      if (takes('[')) {
        depth++;
      } else if (takes(']')) {
        depth--;
      } else if (!takes(',')) {
        word();
      }
    }
  }

  String origin() {
    return file + ":" + line;
  }

  UserException error(String problem) {
    return new UserException(problem).at(origin());
  }

  private UserException unexpected(String wanted) {
    String found =
        atEnd()
            ? "the end of the file"
            : UserException.quote(
                text.substring(at, Math.min(at + 20, text.length()))
                    .lines()
                    .findFirst()
                    .orElse(""));
    return error(
        "expected "
            + wanted
            + " but found "
            + found
            + "; check that this is a whole DiskSim 3 or 4 parameter file");
  }
}
