package dev.fermata.lab;

import dev.fermata.config.MemoryLimit;
import dev.fermata.config.ModelException;
import dev.fermata.config.UserException;
import java.io.IOException;
import java.util.stream.Stream;

/** Puts what has ended an experiment into words for its user. */
public final class Failures {
  private Failures() {}

  public static String explain(Throwable error) {
    return switch (error) {
      case UserException _, ModelException _ -> String.valueOf(error.getMessage());
      case IOException failure -> UserException.reason(failure);
      default ->
          MemoryLimit.explain(error)
              .orElse(
                  "internal error, please report it: %s at %s"
                      .formatted(error, Stream.of(error.getStackTrace()).limit(3).toList()));
    };
  }
}
