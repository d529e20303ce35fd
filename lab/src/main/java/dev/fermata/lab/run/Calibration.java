package dev.fermata.lab.run;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.Options;
import dev.fermata.config.UserException;
import dev.fermata.fs.FileSystemType;
import dev.fermata.guest.HostCosts;
import dev.fermata.guest.RunOptions;
import dev.fermata.host.Kernel;
import dev.fermata.host.Programs;
import dev.fermata.lab.DiskOptions;
import dev.fermata.lab.Installation;
import dev.fermata.lab.Observer;
import dev.fermata.lab.run.CalibrationSamples.Step;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.IntSupplier;

/**
 * Finds what this host's kernel takes for system calls, page faults and switches, beyond what the
 * built kernel does. It runs Fermata's own loads on the host and in a guest, in turn.
 */
public final class Calibration {
  private static final int FIRST_ROUNDS = 2;
  private static final int ROUNDS = 9;
  private static final String REMEDY = "use --clock counted, or --kernel stock";
  private static final Duration LIMIT = Duration.ofMinutes(2);

  /** With less of its CPUs than this, the host was busy with other work. */
  private static final double QUIET_SHARE = 0.85;

  private final Installation installation;
  private final Kernel kernel;
  private final Path loads;
  private final Path library;
  private IntSupplier guestsCpu = () -> 0;
  private long leastTrapNs = Long.MAX_VALUE;

  public Calibration(Installation installation, Kernel kernel) throws IOException {
    this(installation, kernel, Optional.empty());
  }

  /** A parked guest's library may be of another release, whose traps cost something else. */
  Calibration(Installation installation, Kernel kernel, Optional<Path> parkedLibrary)
      throws IOException {
    this.installation = installation;
    this.kernel = kernel;
    loads = installation.nativeDirectory().resolve("fermata-loads").toRealPath();
    Path own = loads.resolveSibling("libfermata-machine.so");
    boolean differs = parkedLibrary.isPresent() && Files.mismatch(parkedLibrary.get(), own) >= 0;
    library = differs ? parkedLibrary.get() : own;
  }

  /** Returns the costs that are kept for this boot of the host, or else measures them. */
  public HostCosts costs() throws IOException {
    return new CalibrationCache(List.of(kernel.file(), library)).get(this::measure);
  }

  private CalibrationCache.Found measure() throws IOException {
    // Some costs overlap, so the rounds that count start from a first estimate.
    HostCosts first = new HostCosts(0, compare(FIRST_ROUNDS, HostCosts.NONE).solve());
    CalibrationSamples pairs = compare(ROUNDS, first);
    return new CalibrationCache.Found(
        new HostCosts(leastTrapNs, forUsualPrograms(pairs)), pairs.hostsCpuShare() >= QUIET_SHARE);
  }

  /**
   * The load for cold caches loses all that a program can by a trap, and a small loop loses
   * nothing. A program is taken to lie halfway, which changes what is left for the other costs.
   */
  private static List<Long> forUsualPrograms(CalibrationSamples pairs) {
    List<Long> costsNs = new ArrayList<>(pairs.solve());
    costsNs.set(HostCosts.AFTER_TRAP, costsNs.get(HostCosts.AFTER_TRAP) / 2);
    return pairs.solveFirst(HostCosts.AFTER_TRAP, costsNs);
  }

  /** The guest is paused while its output is handled, and the host then has its turn. */
  private CalibrationSamples compare(int rounds, HostCosts costs) throws IOException {
    Options options =
        Options.NONE
            .with(RunOptions.KERNEL, kernel.file())
            .with(RunOptions.CPUS, 2L)
            .with(RunOptions.MEMORY, 128L << 20)
            .with(RunOptions.FILE_SYSTEM, FileSystemType.NONE)
            .with(RunOptions.TIMEOUT, LIMIT.toNanos())
            .with(DiskOptions.DISK, "fixed,store=none");
    CalibrationSamples pairs = new CalibrationSamples(costs.addedNs());
    // Its thread is started from this one, which unlike the simulator's is not pinned to a CPU.
    try (ExecutorService unpinned = Executors.newSingleThreadExecutor()) {
      unpinned.execute(() -> {});
      Streams lines =
          (toError, bytes) -> {
            String text = new String(bytes.toArray(JAVA_BYTE), UTF_8);
            if (toError) {
              throw failure(text.strip());
            }
            pairs.addLines(text, load -> onHost(load, unpinned));
          };
      List<String> command = List.of(loads.toString(), "guest", Integer.toString(rounds));
      RunResult guest =
          Runner.of(installation, options, command, Observer.SILENT)
              .calibrate(lines, run -> guestsCpu = run::hostCpu, costs, library);
      if (guest.outcome().exitCode() != 0) {
        throw new UserException(
            "cannot calibrate the built kernel's clock: "
                + guest.outcome().problem().orElse("its loads failed; " + REMEDY));
      }
      leastTrapNs = Math.min(leastTrapNs, guest.measurement().accuracy().trapCostNs());
    }
    return pairs;
  }

  private Step onHost(int load, ExecutorService starter) {
    List<String> command =
        List.of(
            loads.toString(),
            "host",
            Integer.toString(load),
            Integer.toString(guestsCpu.getAsInt()));
    try {
      Programs.Result result = starter.submit(() -> Programs.run(command, LIMIT)).get();
      if (result.status() != 0) {
        throw failure(result.output());
      }
      return Step.parse(result.output());
    } catch (ExecutionException | InterruptedException e) {
      throw failure("cannot run " + loads);
    }
  }

  private static UserException failure(String cause) {
    return new UserException(cause + "; " + REMEDY);
  }
}
