package dev.fermata.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.disk.Disk;
import dev.fermata.fs.FileSystemType;
import dev.fermata.guest.Measurement;
import dev.fermata.guest.Progress;
import dev.fermata.guest.Run;
import dev.fermata.guest.RunSettings;
import dev.fermata.guest.Surroundings;
import dev.fermata.host.Caller;
import dev.fermata.host.Kernel;
import dev.fermata.input.UserException;
import dev.fermata.lab.report.Words;
import dev.fermata.linux.Descriptor;
import dev.fermata.stats.Distribution;
import dev.fermata.store.TempStore;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "doctor",
    description = "Check that this host can run a guest, and measure how precisely.")
final class DoctorCommand implements Callable<Integer> {
  private static final int READS = 2000;
  private static final long LATENCY_NS = 1_000_000;

  /** What the guest adds to each read; more than this means a very busy or very slow host. */
  private static final long TOLERABLE_OVERHEAD_NS = 50_000;

  private record Work(String kind, String script) {}

  private static final List<Work> WORK =
      List.of(
          new Work("computing", "awk 'BEGIN { for (i = 0; i < 5e6; i++) x += i % 7 }'"),
          new Work("system calls", "dd if=/dev/zero of=/dev/null bs=64k count=20000 status=none"),
          new Work("fork and exec", "for i in $(seq 50); do /bin/true; done"));

  @Option(
      names = "--kernel",
      paramLabel = "FILE",
      description = "Check your own User-Mode Linux build.")
  private @Nullable Path kernelFile;

  @Override
  public Integer call() throws IOException {
    Findings findings = new Findings();
    row("java", Runtime.version() + " in " + System.getProperty("java.home"));
    try {
      Kernel kernel =
          kernelFile == null ? Kernel.ofDistribution(findings::note) : Kernel.at(kernelFile);
      row(
          "host",
          "Linux %s, %s, %d CPUs"
              .formatted(
                  System.getProperty("os.version"),
                  Caller.cpuModel(),
                  Runtime.getRuntime().availableProcessors()));
      row("kernel", kernel.version() + " at " + kernel.file());
      row(
          "modules",
          kernel.modules().map(Path::toString).orElse("none; only what is built in can be used"));
      kernel.warning().ifPresent(findings::warn);
      describeFormatters();
      describeTempStore();
      measure(kernel, findings);
      compareWithHost(kernel, findings);
      System.out.println(
          "This host can run Fermata."
              + (findings.warnings.isEmpty() ? "" : " Mind the warnings above."));
      return 0;
    } catch (UserException e) {
      row("problem", String.valueOf(e.getMessage()));
      System.out.println("This host cannot run Fermata yet.");
      return Fermata.FAILURE;
    }
  }

  private static void describeFormatters() {
    row(
        "formats",
        Stream.of(FileSystemType.values())
            .filter(type -> type != FileSystemType.NONE)
            .map(type -> type.label() + (type.isInstalled() ? "" : " (downloaded on first use)"))
            .collect(Collectors.joining(", ")));
  }

  private static void describeTempStore() throws IOException {
    Path directory = TempStore.defaultDirectory();
    new TempStore(directory).close();
    java.nio.file.FileStore host = Files.getFileStore(directory);
    row(
        "store",
        "temp is in %s, with %s free%s"
            .formatted(
                directory,
                Words.size(host.getUsableSpace()),
                host.type().equals("tmpfs") ? "; that is RAM, so set TMPDIR for large runs" : ""));
  }

  private static Measurement inGuest(Kernel kernel, Findings findings, String script)
      throws IOException {
    RunOptions options = new RunOptions();
    new CommandLine(options)
        .parseArgs(
            "--fs=none", "--timeout=60s", "--disk=fixed,store=none,latency=" + LATENCY_NS + "ns");
    RunSettings settings =
        options.toSettings(
            Stream.of("sh", "-ec", script).map(argument -> argument.getBytes(UTF_8)).toList(),
            Fermata::note);
    Run.Result result =
        new Run(
                settings,
                kernel,
                List.of(Disk.open(0, settings.devices().getFirst(), Disk.Site.QUIET)),
                findings)
            .execute(Run.Logs.NONE);
    if (result.outcome().exitCode() != 0) {
      throw new UserException(
          result
              .outcome()
              .problem()
              .orElse("a program failed in the guest; check that the host has coreutils"));
    }
    return result.measurement().orElseThrow();
  }

  /** Sets the guest's time for each kind of work beside the host's own. */
  private static void compareWithHost(Kernel kernel, Findings findings) throws IOException {
    StringJoiner ratios = new StringJoiner(", ", "guest time over native: ", "");
    for (Work work : WORK) {
      long nativeNs = Math.min(onHost(work.script()), onHost(work.script()));
      ratios.add(
          work.kind()
              + " "
              + Words.factor(
                  (double) inGuest(kernel, findings, work.script()).virtualNs() / nativeNs));
    }
    row("fidelity", ratios.toString());
  }

  private static long onHost(String script) throws IOException {
    Process shell = new ProcessBuilder("sh", "-ec", script).inheritIO().start();
    long startNs = System.nanoTime();
    shell.onExit().join();
    return System.nanoTime() - startNs;
  }

  private static void measure(Kernel kernel, Findings findings) throws IOException {
    long startNs = System.nanoTime();
    Measurement measurement =
        inGuest(
            kernel,
            findings,
            "exec dd if=/dev/vda of=/dev/null bs=4k iflag=direct status=none count=" + READS);
    long totalNs = System.nanoTime() - startNs;
    row(
        "traps",
        "a system call costs the host "
            + Words.time(measurement.trust().trapCostNs())
            + ", which is taken off the clock");
    Distribution late = measurement.disks().getFirst().recorder().deliveryError();
    long overheadNs = measurement.virtualNs() / READS - LATENCY_NS;
    row("boot", Words.time(totalNs - measurement.wallNs()) + " to start and stop a guest");
    row(
        "clock",
        "%,d direct reads of a %s disk took %s: %s each in dd and the kernel"
            .formatted(
                READS,
                Words.time(LATENCY_NS),
                Words.time(measurement.virtualNs()),
                Words.time(overheadNs)));
    row(
        "delivery",
        "interrupts were late by %s (median), %s (p99), %s (max)"
            .formatted(
                Words.time(late.percentileNs(50)),
                Words.time(late.percentileNs(99)),
                Words.time(late.maxNs())));
    row(
        "speed",
        Words.factor((double) measurement.virtualNs() / measurement.wallNs())
            + " real time on that disk");
    if (overheadNs > TOLERABLE_OVERHEAD_NS) {
      findings.warn(
          "that is too much for timing fast devices; try again when the host is less busy");
    }
  }

  /** Makes a row of each warning, once, however many guests raise it. */
  private static final class Findings implements Surroundings {
    private final Set<String> warnings = ConcurrentHashMap.newKeySet();

    @Override
    public Optional<Descriptor> input() {
      return Optional.empty();
    }

    @Override
    public void write(boolean toError, MemorySegment bytes) throws IOException {
      (toError ? Descriptor.STDERR : Descriptor.STDOUT).write(bytes);
    }

    @Override
    public Optional<Descriptor.Window> terminal(boolean error) {
      return Optional.empty();
    }

    @Override
    public void note(String message) {
      Fermata.note(message);
    }

    @Override
    public void warn(String message) {
      if (warnings.add(message)) {
        row("warning", message);
      }
    }

    @Override
    public void progress(Progress progress) {}
  }

  private static void row(String label, String text) {
    System.out.printf("%-9s %s%n", label, text);
  }
}
