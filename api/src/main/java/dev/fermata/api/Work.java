package dev.fermata.api;

import static java.util.Objects.requireNonNull;

import dev.fermata.config.Lifetime;
import dev.fermata.config.ModelException;
import dev.fermata.config.UserException;
import dev.fermata.lab.Failures;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;

/**
 * Does an experiment on a thread of its own, and sees that nothing of it is left. The caller's
 * thread would not do: an interrupt would close the files that it is reading, which other runs may
 * share, and it may be a virtual thread, which cannot be pinned to a CPU.
 */
final class Work {
  private static final Duration LOOK = Duration.ofMillis(100);

  /** For threads that have been told to end, or that a model has taken. */
  private static final Duration PATIENCE = Duration.ofSeconds(3);

  private final Lifetime lifetime = new Lifetime();
  private final ThreadGroup threads = new ThreadGroup("fermata");
  private boolean interrupted;

  private Work() {}

  static <T> T execute(Callable<T> experiment) throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    Work work = new Work();
    FutureTask<T> task = work.finish(experiment);
    if (work.interrupted) {
      throw new InterruptedException("the experiment was interrupted, and has been ended");
    }
    return work.resultOf(task);
  }

  /** Does something short, and leaves an interrupt for the caller to find. */
  static <T> T briefly(Callable<T> question) {
    Work work = new Work();
    FutureTask<T> task = work.finish(question);
    if (work.interrupted) {
      Thread.currentThread().interrupt();
    }
    return work.resultOf(task);
  }

  /** Does something that holds no resources, on the caller's thread. */
  static <T> T translating(Supplier<T> step) {
    try {
      return step.get();
    } catch (UserException e) {
      throw translated(e);
    }
  }

  private <T> FutureTask<T> finish(Callable<T> experiment) {
    FutureTask<T> task = new FutureTask<>(() -> lifetime.span(experiment::call));
    Thread worker = Thread.ofPlatform().group(threads).daemon().name("fermata").start(task);
    while (worker.isAlive() && lifetime.hang() == null) {
      join(worker, LOOK);
    }
    joinAll();
    if (worker.isAlive()) {
      lifetime.end();
    }
    return task;
  }

  private void joinAll() {
    Thread[] left = new Thread[1];
    for (long startNs = System.nanoTime();
        threads.enumerate(left) > 0 && System.nanoTime() - startNs < PATIENCE.toNanos(); ) {
      join(left[0], LOOK);
    }
  }

  private void join(Thread thread, Duration limit) {
    try {
      boolean _ = thread.join(limit);
    } catch (InterruptedException e) {
      interrupted = true;
      lifetime.cancel();
    }
  }

  private <T> T resultOf(FutureTask<T> task) {
    ModelException hang = lifetime.hang();
    if (hang != null) {
      throw translated(hang);
    } else if (task.state() == FutureTask.State.FAILED) {
      throw translated(task.exceptionNow());
    }
    return task.resultNow();
  }

  /** The exception is made here, so that its stack trace is the caller's. */
  private static FermataException translated(Throwable failure) {
    return switch (failure) {
      case FermataException known -> new FermataException(messageOf(known), known.getCause());
      case UserException _, ModelException _ ->
          new FermataException(messageOf(failure), failure.getCause());
      case IOException cause -> new FermataException(UserException.reason(cause), cause);
      case UncheckedIOException wrapper -> translated(requireNonNull(wrapper.getCause()));
      default -> new FermataException(Failures.explain(failure), failure);
    };
  }

  private static String messageOf(Throwable failure) {
    return String.valueOf(failure.getMessage());
  }
}
