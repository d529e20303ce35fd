package dev.fermata.cli;

import dev.fermata.lab.Observer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;

/** Redraws one line on standard error while long work goes on, if that is a terminal. */
final class ProgressLine implements Observer.Status {
  static final String ERASE = "\r\033[K";

  private static final long REDRAW_MILLIS = 250;
  private static final long LOG_MILLIS = 10_000;
  private static final boolean REDRAWS = isTerminal() && !"dumb".equals(System.getenv("TERM"));
  private static volatile boolean shown;

  private final Supplier<String> text;
  private boolean closed;

  ProgressLine(Supplier<String> text) {
    this(text, false);
  }

  private ProgressLine(Supplier<String> text, boolean logs) {
    this.text = text;
    if (REDRAWS || logs) {
      Thread.ofPlatform().daemon().name("progress").start(this::showUntilClosed);
    }
  }

  /** Returns one that, without a terminal, prints a new line now and then. */
  static ProgressLine withLog(Supplier<String> text) {
    return new ProgressLine(text, true);
  }

  /** Returns what takes the line off a terminal, so that other words can start there. */
  static String clearing() {
    return shown ? ERASE : "";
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

  private synchronized void showUntilClosed() {
    try {
      String logged = text.get();
      for (boolean first = true; !closed; first = false) {
        String line = text.get();
        if (!first && REDRAWS) {
          System.err.print(ERASE + "fermata: " + line + "\r");
          shown = true;
        } else if (!REDRAWS && !line.equals(logged)) {
          Fermata.note(line);
          logged = line;
        }
        wait(REDRAWS ? REDRAW_MILLIS : LOG_MILLIS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    System.err.print(clearing());
    shown = false;
  }
}
