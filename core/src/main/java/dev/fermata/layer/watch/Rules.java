package dev.fermata.layer.watch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.fermata.config.Key;
import dev.fermata.config.Settings;
import dev.fermata.config.TextFiles;
import dev.fermata.config.UserException;
import dev.fermata.config.ValueTypes;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The user's rules, as a tree of names for each file system. */
final class Rules {
  /** Stands for the disk's first ext2, ext3 or ext4. */
  static final int FIRST_PARTITION = -1;

  static final int MAX_DEPTH = 256;
  private static final int FORMAT = 1;
  private static final int MAX_NAME_BYTES = 255;
  private static final Map<String, Integer> KINDS =
      new TreeMap<>(Map.of("change", Node.CHANGE, "read", Node.READ, "append", Node.APPEND));
  private static final Pattern TARGET = Pattern.compile("(?:(\\d{1,3}):)?(/.*)", Pattern.DOTALL);
  private static final Key<String> FILE =
      new Key<>("watch-rules", ValueTypes.TEXT, "a file of lines such as: change /etc/passwd");

  private final Map<Integer, Node> roots = new TreeMap<>();

  private Rules() {}

  /** Returns each partition's root. */
  static Map<Integer, Node> read(Settings keys) {
    Rules rules = new Rules();
    keys.find(FILE).ifPresent(name -> rules.addFile(TextFiles.resolve(Path.of(""), name)));
    for (String kind : KINDS.keySet()) {
      Key<List<String>> key =
          new Key<>(
              "watch-" + kind,
              ValueTypes.listOf(ValueTypes.TEXT),
              "paths with the rule '" + kind + "'");
      for (String target : keys.get(key, List.of())) {
        try {
          rules.add(kind, target);
        } catch (UserException e) {
          throw keys.invalid(key, String.valueOf(e.getMessage()));
        }
      }
    }
    if (rules.roots.isEmpty()) {
      throw keys.invalid(
          FILE,
          "the watch layer has no rules; give a file of them, or a key such as watch-change=/etc");
    }
    return rules.roots;
  }

  private void addFile(Path file) {
    int number = 0;
    for (String line : TextFiles.read(file).lines().toList()) {
      number++;
      String[] words = line.replaceAll("^\\h+|\\h+$", "").split("\\h+", 2);
      String rest = words.length == 2 ? words[1].replaceFirst("^\"(.*)\"$", "$1") : "";
      try {
        if (words[0].equalsIgnoreCase("format") && !rest.equals(String.valueOf(FORMAT))) {
          throw new UserException(
              "this Fermata reads rules of format " + FORMAT + "; use a newer Fermata");
        } else if (!words[0].isEmpty()
            && !words[0].startsWith("#")
            && !words[0].equalsIgnoreCase("format")) {
          add(ValueTypes.choice("rule", KINDS.keySet()).parse(words[0]), rest);
        }
      } catch (UserException e) {
        throw e.at(file + ":" + number);
      }
    }
  }

  private void add(String kind, String target) {
    Matcher parts = TARGET.matcher(target);
    if (!parts.matches()) {
      throw new UserException(
          UserException.quote(target)
              + " is not a path from the file system's root; write /etc/passwd, or 2:/etc/passwd for partition 2");
    }
    String prefix = parts.group(1) == null ? "" : parts.group(1) + ":";
    Node node =
        roots.computeIfAbsent(
            prefix.isEmpty() ? FIRST_PARTITION : Integer.parseInt(parts.group(1)),
            _ -> new Node(null, prefix.getBytes(UTF_8)));
    for (String part : parts.group(2).split("/", -1)) {
      byte[] name = part.getBytes(UTF_8);
      if (part.equals("..") || name.length > MAX_NAME_BYTES || node.depth() == MAX_DEPTH) {
        throw new UserException(
            UserException.quote(target)
                + " cannot be watched; use no '..', names of up to 255 bytes, and up to "
                + MAX_DEPTH
                + " of them");
      } else if (!part.isEmpty() && !part.equals(".")) {
        Node child = node.child(name);
        node = child == null ? node.adopt(new Node(node, name)) : child;
        node.declared = true;
      }
    }
    node.ownRules = (byte) (node.ownRules | requireNonNull(KINDS.get(kind)));
  }
}
