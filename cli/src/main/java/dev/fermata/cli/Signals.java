package dev.fermata.cli;

import java.util.Map;
import java.util.function.IntConsumer;

/**
 * Catches the signals that ask a program to end. A shutdown hook would not learn which one it was.
 * The JDK's interface is reached by reflection, because naming it draws a warning that cannot be
 * suppressed.
 */
final class Signals {
  static final int TERM = 15;

  private Signals() {}

  /** Calls the action with the signal's number, on a thread of its own, instead of exiting. */
  static void onTermination(IntConsumer action) {
    handle(Map.of("HUP", 1, "INT", 2, "TERM", TERM), action);
  }

  /** The same for SIGUSR1. */
  static void onRequest(Runnable action) {
    handle(Map.of("USR1", 10), _ -> action.run());
  }

  private static void handle(Map<String, Integer> numbers, IntConsumer action) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      for (Map.Entry<String, Integer> entry : numbers.entrySet()) {
        Object proxy =
            java.lang.reflect.Proxy.newProxyInstance(
                Signals.class.getClassLoader(),
                new Class<?>[] {handler},
                (_, _, _) -> {
                  action.accept(entry.getValue());
                  return null;
                });
        signal
            .getMethod("handle", signal, handler)
            .invoke(null, signal.getConstructor(String.class).newInstance(entry.getKey()), proxy);
      }
    } catch (ReflectiveOperationException e) {
      // The signal then ends this process at once, and the guest's watchdog ends the guest.
    }
  }
}
