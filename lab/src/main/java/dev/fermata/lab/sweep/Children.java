package dev.fermata.lab.sweep;

import dev.fermata.host.Caller;
import java.io.File;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Starts and ends the processes of a sweep. */
final class Children {
  private Children() {}

  /** Returns a command that starts with the caller's environment, and no input. */
  static ProcessBuilder command(List<String> command) {
    ProcessBuilder builder = new ProcessBuilder(command).redirectInput(new File("/dev/null"));
    Caller.restoreLocale(builder.environment());
    return builder;
  }

  /** Asks a process and all below it to end, from the top so that none takes it for a failure. */
  static void end(Process process) {
    List<ProcessHandle> family =
        Stream.concat(Stream.of(process.toHandle()), process.descendants()).toList();
    family.forEach(ProcessHandle::destroy);
    process.onExit().completeOnTimeout(process, 10, TimeUnit.SECONDS).join().destroyForcibly();
  }
}
