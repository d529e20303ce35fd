package dev.fermata.device;

import dev.fermata.input.UserException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A device as it is written on the command line: a name or file, then {@code ,key=value} overrides.
 * A backslash before a comma makes it part of the text.
 */
record DeviceSpec(String base, Map<String, String> overrides) {
  static DeviceSpec parse(String text) {
    List<String> parts =
        Stream.of(text.split("(?<!\\\\),", -1)).map(part -> part.replace("\\,", ",")).toList();
    Map<String, String> overrides = new LinkedHashMap<>();
    for (String part : parts.subList(1, parts.size())) {
      int equals = part.indexOf('=');
      if (equals <= 0 || equals == part.length() - 1) {
        throw new UserException(
            "device %s: %s is not key=value; write for example fixed,latency=5ms, and \\, for a comma in a path"
                .formatted(UserException.quote(text), UserException.quote(part)));
      }
      String key = part.substring(0, equals).strip();
      if (overrides.put(key, part.substring(equals + 1)) != null) {
        throw new UserException(
            "device %s sets %s twice; remove one"
                .formatted(UserException.quote(text), UserException.quote(key)));
      }
    }
    return new DeviceSpec(parts.getFirst(), overrides);
  }
}
