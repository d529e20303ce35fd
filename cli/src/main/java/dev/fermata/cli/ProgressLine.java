package dev.fermata.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;

/** Redraws one line on standard error while long work goes on, if that is a terminal. */
final class ProgressLine implements AutoCloseable {
  static final String ERASE = "\r\033[K";

  private static final long REDRAW_MILLIS = 250;

  private final Supplier<String> text;
  private boolean closed;
  private boolean shown;

  ProgressLine(Supplier<String> text) {
    this.text = text;
    if (isTerminal() && !"dumb".equals(System.getenv("TERM"))) {
      Thread.ofPlatform().daemon().name("progress").start(this::redrawUntilClosed);
    }
  }

  private static boolean isTerminal() {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/2"))
          .toString()
          .matches("/dev/(pts/|tty).*");
    } catch (IOException e) {
      return false;
    }
  }

  private synchronized void redrawUntilClosed() {
    try {
      for (boolean first = true; !closed; first = false) {
        if (!first) {
          System.err.print(ERASE + "fermata: " + text.get() + "\r");
          shown = true;
        }
        wait(REDRAW_MILLIS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (shown) {
      System.err.print(ERASE);
    }
  }
}
