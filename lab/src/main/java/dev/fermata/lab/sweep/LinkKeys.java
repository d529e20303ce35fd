package dev.fermata.lab.sweep;

import dev.fermata.config.Options;
import dev.fermata.config.UserException;
import dev.fermata.guest.RunOptions;
import dev.fermata.nodes.Link;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The varied keys {@code link.KEY}, for every link, and {@code link.A-B.KEY}, for one. */
final class LinkKeys {
  private static final Pattern KEY = Pattern.compile("link\\.(?:([^.]+)\\.)?([^.]+)");

  private LinkKeys() {}

  /** Returns the options with those keys' values, over their own links or else the inherited. */
  static Options apply(
      Map<String, String> values, Options options, Options inherited, Set<String> used) {
    Options result = options;
    for (boolean forOne : List.of(false, true)) {
      for (Map.Entry<String, String> entry : values.entrySet()) {
        Matcher parts = KEY.matcher(entry.getKey());
        if (parts.matches() && (parts.group(1) != null) == forOne) {
          List<Link> links =
              (result.has(RunOptions.LINK) ? result : inherited).all(RunOptions.LINK);
          result = result.without(RunOptions.LINK);
          for (Link link :
              change(entry, forOne ? parts.group(1) : "", parts.group(2)).over(links)) {
            result = result.with(RunOptions.LINK, link);
          }
          used.add(entry.getKey());
        }
      }
    }
    return result;
  }

  private static Link change(Map.Entry<String, String> entry, String pair, String key) {
    try {
      return Link.of(pair, key, entry.getValue());
    } catch (UserException e) {
      throw e.at("--vary " + entry.getKey());
    }
  }
}
