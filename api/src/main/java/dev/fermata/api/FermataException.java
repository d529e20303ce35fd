package dev.fermata.api;

import org.jspecify.annotations.Nullable;

/**
 * Says that an experiment could not be done. The message names the cause and the remedy. It is the
 * command line's, and so calls a setting by its option, such as {@code --memory}.
 */
public class FermataException extends RuntimeException {
  private static final long serialVersionUID = 1;

  FermataException(String message) {
    super(message);
  }

  FermataException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
