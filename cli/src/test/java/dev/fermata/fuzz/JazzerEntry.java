package dev.fermata.fuzz;

import dev.fermata.config.UserException;
import java.nio.file.Path;

/** What Jazzer calls, in a process of its own. */
public final class JazzerEntry {
  private static FuzzTarget target;
  private static Path scratch;

  private JazzerEntry() {}

  static FuzzTarget create(String className) throws ReflectiveOperationException {
    return Class.forName(className).asSubclass(FuzzTarget.class).getConstructor().newInstance();
  }

  public static void fuzzerInitialize() throws ReflectiveOperationException {
    target = create(System.getProperty("fuzz.target"));
    scratch = Path.of(System.getProperty("fuzz.scratch"));
  }

  public static void fuzzerTestOneInput(byte[] input) throws Exception {
    try {
      target.parse(input, scratch);
    } catch (UserException refusal) {
      if (refusal.getMessage() == null || refusal.getMessage().isBlank()) {
        throw new AssertionError("a refusal has no message", refusal);
      }
    }
  }
}
