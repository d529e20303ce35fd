package dev.fermata.config;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** A failure that the user can put right. Its message names the cause and the remedy. */
public final class UserException extends RuntimeException {
  private static final long serialVersionUID = 1;
  private static final int LONGEST_QUOTE = 120;

  public UserException(String message) {
    super(message);
  }

  /** Describes a failed file operation, as in {@code cannot open x: permission denied}. */
  public UserException(String attempt, IOException cause) {
    super(attempt + ": " + reason(cause), cause);
  }

  /** Returns this failure with its place, such as a file and line, in front. */
  public UserException at(String place) {
    return new UserException(place + ": " + getMessage());
  }

  /** Quotes the user's text for a message: shortened, and without control characters. */
  public static String quote(String text) {
    String shown = text.length() > LONGEST_QUOTE ? text.substring(0, LONGEST_QUOTE) + "..." : text;
    return "'" + shown.replaceAll("\\p{Cc}", "?") + "'";
  }

  /** Returns the cause of a failed file operation in the words of the operating system. */
  public static String reason(IOException failure) {
    return switch (failure) {
      case NoSuchFileException _ -> "no such file or directory";
      case AccessDeniedException _ -> "permission denied";
      case FileAlreadyExistsException e -> e.getFile() + " exists and is not a directory";
      case FileSystemException e when e.getReason() != null -> e.getReason();
      default -> String.valueOf(failure.getMessage());
    };
  }
}
