package dev.fermata.device.disksim;

import dev.fermata.config.TextFiles;
import dev.fermata.config.UserException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** The contents of a parameter file and of all that it sources. */
final class ParameterFile {
  private static final int MAX_SOURCE_DEPTH = 32;
  private static final int MAX_SOURCED_FILES = 256;
  private static final int MAX_NESTING = 64;
  private static final long MAX_TOTAL_CHARACTERS = 64 << 20;

  private final List<Block> blocks = new ArrayList<>();
  private final Set<String> instantiated = new LinkedHashSet<>();
  private final ArrayDeque<Path> sourcing = new ArrayDeque<>();
  private final List<String> warnings;
  private int filesRead;
  private long charactersRead;

  ParameterFile(Path file, List<String> warnings) {
    this.warnings = warnings;
    source(file, this::readTopLevel);
  }

  /**
   * Returns the blocks of some types: those that the file instantiates, or all if it instantiates
   * none.
   */
  List<Block> inUse(String... types) {
    List<Block> all = all(types);
    List<Block> used =
        all.stream()
            .filter(block -> instantiated.contains(block.name().toLowerCase(Locale.ROOT)))
            .toList();
    return used.isEmpty() ? all : used;
  }

  List<Block> all(String... types) {
    return blocks.stream().filter(block -> List.of(types).contains(block.type())).toList();
  }

  private <T> T source(Path file, Function<Tokens, T> reader) {
    Path identity = TextFiles.identity(file);
    if (sourcing.contains(identity)) {
      throw new UserException(file + " ends up sourcing itself; remove one 'source'");
    }
    String text = TextFiles.read(file);
    charactersRead += text.length();
    if (sourcing.size() == MAX_SOURCE_DEPTH
        || ++filesRead > MAX_SOURCED_FILES
        || charactersRead > MAX_TOTAL_CHARACTERS) {
      throw new UserException(
          "too much is sourced: the limits are 32 deep, 256 files and 64 MiB; keep only the drive that you need");
    }
    sourcing.push(identity);
    T result = reader.apply(new Tokens(text, file));
    sourcing.pop();
    return result;
  }

  private <T> T sourceNamedBy(Tokens tokens, Function<Tokens, T> reader) {
    Value.Word name = tokens.word();
    try {
      return source(orWithoutSuffix(beside(name)), reader);
    } catch (UserException e) {
      throw e.at(name.origin());
    }
  }

  /** DiskSim's own sets name some files NAME_validate.model that are there only as NAME.model. */
  private Path orWithoutSuffix(Path file) {
    Path plain = file.resolveSibling(String.valueOf(file.getFileName()).replace("_validate.", "."));
    if (Files.exists(file) || !Files.exists(plain)) {
      return file;
    }
    warnings.add(file + " is missing, so " + plain.getFileName() + " is read in its place");
    return plain;
  }

  /** Returns the file that a word names, relative to the file that the word is in. */
  static Path beside(Value name) {
    String text = name.word();
    return TextFiles.resolve(
        Objects.requireNonNullElse(((Value.Word) name).file().getParent(), Path.of("")), text);
  }

  /** Returns the lines of the file that a word names. */
  static List<String> linesOf(Value name) {
    try {
      return TextFiles.read(beside(name)).lines().toList();
    } catch (UserException e) {
      throw e.at(name.origin());
    }
  }

  private Boolean readTopLevel(Tokens tokens) {
    while (!tokens.atEnd()) {
      Value.Word first = tokens.word();
      switch (first.text().toLowerCase(Locale.ROOT)) {
        case "source" -> sourceNamedBy(tokens, this::readTopLevel);
        case "instantiate" -> {
          tokens.skipList();
          tokens.word();
          instantiated.add(tokens.word().text().toLowerCase(Locale.ROOT));
        }
        case "topology" -> tokens.skipList();
        default -> blocks.add(readBlock(first, tokens, 0));
      }
    }
    return true;
  }

  private Block readBlock(Value.Word type, Tokens tokens, int depth) {
    Block block =
        new Block(type.text(), tokens.sees('{') ? "" : tokens.word().text(), type.origin());
    tokens.expect('{');
    while (!tokens.takes('}')) {
      block.put(tokens.name(), readValue(tokens, depth + 1));
      tokens.takes(',');
    }
    return block;
  }

  private Value readValue(Tokens tokens, int depth) {
    if (depth > MAX_NESTING) {
      throw tokens.error("lists and blocks are nested more than " + MAX_NESTING + " deep");
    }
    if (tokens.takes('[')) {
      Value.Items list = new Value.Items(new ArrayList<>(), tokens.origin());
      while (!tokens.takes(']')) {
        list.values().add(readValue(tokens, depth + 1));
        tokens.takes(',');
      }
      return list;
    }
    Value.Word word = tokens.word();
    if (word.text().equalsIgnoreCase("source")) {
      return sourceNamedBy(tokens, sourced -> readValue(sourced, depth + 1));
    }
    String lower = word.text().toLowerCase(Locale.ROOT);
    boolean isType =
        !lower.contains(".")
            && Stream.of("disksim_", "dm_", "memsmodel_", "ssdmodel_").anyMatch(lower::startsWith);
    return tokens.sees('{') || (isType && tokens.seesWord())
        ? readBlock(word, tokens, depth)
        : word;
  }
}
