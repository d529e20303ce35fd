package dev.fermata.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;

/** Interrupts experiments that would otherwise go on for ever. */
final class Interrupts {
  private static final Duration HANG = Duration.ofMinutes(3);

  private Interrupts() {}

  static void assertEnds(Callable<?> experiment, Callable<Boolean> isUnderWay) throws Exception {
    FutureTask<?> task = new FutureTask<>(experiment);
    Thread caller = Thread.ofPlatform().daemon().start(task);
    try {
      for (long startNs = System.nanoTime(); !isUnderWay.call() && !task.isDone(); ) {
        assertThat(Duration.ofNanos(System.nanoTime() - startNs)).isLessThan(HANG);
        Thread.sleep(10);
      }
    } finally {
      caller.interrupt();
    }
    assertThat(caller.join(HANG)).as("has ended").isTrue();
    assertThat(task.exceptionNow()).isInstanceOf(InterruptedException.class);
  }
}
