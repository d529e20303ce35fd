package dev.fermata.lab.sweep;

import dev.fermata.host.Caller;
import java.io.File;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** Starts and ends the processes of a sweep. */
final class Children {
  private static final int LOOKS = 500;
  private static final int LOOKS_A_ROUND = 100;
  private static final long LOOK_NS = TimeUnit.MILLISECONDS.toNanos(20);

  private Children() {}

  /** Returns a command that starts with the caller's environment, and no input. */
  static ProcessBuilder command(List<String> command) {
    ProcessBuilder builder = new ProcessBuilder(command).redirectInput(new File("/dev/null"));
    Caller.restoreLocale(builder.environment());
    return builder;
  }

  /**
   * Asks processes and all below them to end, from the top so that none takes it for a failure.
   * Those that do not are killed.
   */
  static void end(Collection<Process> processes) {
    Set<ProcessHandle> asked = new LinkedHashSet<>();
    boolean interrupted = false;
    for (int look = 0; look < LOOKS && processes.stream().anyMatch(Process::isAlive); look++) {
      if (look % LOOKS_A_ROUND == 0) { // A shell may have started another just then.
        familyOf(processes).stream().filter(asked::add).forEach(ProcessHandle::destroy);
      }
      interrupted |= Thread.interrupted();
      LockSupport.parkNanos(LOOK_NS);
    }
    if (processes.stream().anyMatch(Process::isAlive)) {
      asked.forEach(ProcessHandle::destroyForcibly);
    }
    processes.forEach(Process::destroyForcibly); // This closes their pipes.
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private static List<ProcessHandle> familyOf(Collection<Process> processes) {
    return processes.stream()
        .flatMap(top -> Stream.concat(Stream.of(top.toHandle()), top.descendants()))
        .toList();
  }
}
