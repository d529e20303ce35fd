package dev.fermata.cli;

import static java.util.Objects.requireNonNull;

import dev.fermata.device.Catalog;
import dev.fermata.device.Device;
import dev.fermata.input.Quantity;
import dev.fermata.input.Settings;
import dev.fermata.input.Spec;
import dev.fermata.input.TextFiles;
import dev.fermata.input.TomlFile;
import dev.fermata.input.UserException;
import dev.fermata.input.ValueTypes;
import dev.fermata.lab.report.Words;
import dev.fermata.learn.FileTarget;
import dev.fermata.learn.Learned;
import dev.fermata.learn.TraceTrainer;
import dev.fermata.learn.Trainer;
import dev.fermata.linux.DeviceClaim;
import dev.fermata.model.table.Axes;
import dev.fermata.model.table.DriveCache;
import dev.fermata.model.table.DriveTables;
import dev.fermata.model.table.DriveTables.Kind;
import dev.fermata.model.table.TimeTable;
import dev.fermata.replay.TraceComparison;
import dev.fermata.serial.ModelTarget;
import dev.fermata.serial.Target;
import dev.fermata.trace.Irregularities;
import dev.fermata.trace.TraceFile;
import dev.fermata.trace.TraceOptions;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "learn",
    description = "Measure a drive, a file, another device or a trace into a table model.",
    sortOptions = false)
final class LearnCommand implements Callable<Integer> {
  private enum Source {
    DRIVE,
    DEVICE,
    TRACE
  }

  private static final long SIMULATED_SAMPLES = 64;
  private static final long REAL_SAMPLES = 8;

  @Parameters(
      paramLabel = "TARGET",
      description =
          "A block device or file, a device as for --disk, or a trace with measured times.")
  private String target = "";

  @Option(
      names = "--out",
      paramLabel = "FILE",
      required = true,
      description = "The device file to write.")
  private Path out = Path.of("");

  @Option(
      names = "--allow-writes",
      description = "Time writes on a real drive or file too. This DESTROYS its data.")
  private boolean allowWrites;

  @Option(
      names = "--samples",
      paramLabel = "N",
      description = "For each cell, up to 64. Default: 8 on a real drive, 64 on a model.")
  private @Nullable String samples;

  @Option(
      names = "--update",
      description = "Add the samples to the tables that are in the --out file.")
  private boolean update;

  @Option(
      names = "--as",
      paramLabel = "KIND",
      description = "drive, device or trace. Default: detected.")
  private @Nullable String kind;

  @Mixin private PluginOptions plugins;

  @Override
  public Integer call() throws IOException {
    Source source =
        kind == null
            ? detect()
            : RunOptions.parse("--as", ValueTypes.choice("kind", Source.class), kind);
    if ((allowWrites && source == Source.TRACE) || (samples != null && source == Source.TRACE)) {
      throw new UserException(
          target + " is a trace, so --allow-writes and --samples have no effect; leave them out");
    }
    checkOut();
    Learned learned =
        switch (source) {
          case DRIVE -> fromDrive(Path.of(target));
          case DEVICE -> {
            Device device = plugins.parse(target);
            device.notes().forEach(Fermata::note);
            if (allowWrites) {
              Fermata.note(
                  "a model holds no data, so its writes are timed with or without --allow-writes");
            }
            yield train(
                new ModelTarget(device.newModel(), device.traits().sizeBytes()),
                SIMULATED_SAMPLES,
                true);
          }
          case TRACE -> fromTrace(Path.of(target));
        };
    save(learned.drive().toDeviceFile("Learned from " + target));
    report(learned);
    return 0;
  }

  private Source detect() throws IOException {
    Path path = Path.of(target);
    if (!Files.exists(path)
        || Catalog.BUILT_IN_DEVICES.contains(target)
        || target.endsWith(".toml")
        || Catalog.readerOf(target).isPresent()) {
      return target.startsWith("/dev/") ? Source.DRIVE : Source.DEVICE;
    } else if (!Files.isRegularFile(path)) {
      return Source.DRIVE;
    }
    try (TraceFile _ = openTrace(path)) {
      return Source.TRACE;
    } catch (UserException e) {
      return Files.size(path) < Trainer.LEAST_SIZE_BYTES ? Source.TRACE : Source.DRIVE;
    }
  }

  private static TraceFile openTrace(Path path) {
    return new TraceFile(path, TraceOptions.DEFAULT, new Irregularities());
  }

  /** Before the work, which may take an hour. */
  private void checkOut() throws IOException {
    Path directory = requireNonNull(out.toAbsolutePath().getParent());
    if (!Files.isWritable(directory) || (Files.exists(out) && !Files.isRegularFile(out))) {
      throw new UserException(
          "cannot write " + out + "; give --out a file in a directory that you can write");
    } else if (Files.exists(out)
        && Files.exists(Path.of(target))
        && Files.isSameFile(out, Path.of(target))) {
      throw new UserException("--out would write over the target; give another file");
    }
  }

  private Learned fromDrive(Path path) throws IOException {
    try (Closeable _ = allowWrites && Files.exists(path) ? DeviceClaim.exclusive(path) : () -> {};
        FileTarget drive = new FileTarget(path, allowWrites)) {
      return train(drive, REAL_SAMPLES, allowWrites);
    }
  }

  private Learned train(Target drive, long usualSamples, boolean writes) throws IOException {
    if (drive.sizeBytes() < Trainer.LEAST_SIZE_BYTES) {
      throw new UserException(
          target + " is too small to measure; give a drive or file of at least 4MiB");
    }
    long quota =
        samples == null
            ? usualSamples
            : RunOptions.parse("--samples", ValueTypes.wholeNumber(1, 64), samples);
    Axes axes = new Axes(drive.sizeBytes());
    Optional<DriveTables> earlier = earlier();
    if (earlier.isPresent() && !earlier.get().axes().equals(axes)) {
      throw new UserException(
          out + " was learned from a drive of another size; leave --update out");
    }
    Trainer trainer = new Trainer(drive, (int) quota, writes, tablesOf(earlier, axes));
    try (ProgressLine _ =
        new ProgressLine(() -> trainer.activity() + ": " + Words.percent(trainer.done()))) {
      Learned learned = trainer.train();
      return writes || earlier.isEmpty() ? learned : learned.keepingWritesOf(earlier.get());
    }
  }

  private Learned fromTrace(Path path) throws IOException {
    Optional<DriveTables> earlier = earlier();
    if (earlier.isPresent()
        && (earlier.get().cache().segments() > 0 || earlier.get().bufferedWrites() > 0)) {
      throw new UserException(
          out + " has caches, which a trace's times cannot be added to; leave --update out");
    }
    Irregularities irregularities = new Irregularities();
    try (TraceFile first = openTrace(path);
        TraceFile second = new TraceFile(path, TraceOptions.DEFAULT, irregularities)) {
      Axes axes = earlier.isPresent() ? earlier.get().axes() : new Axes(TraceTrainer.sizeOf(first));
      Learned learned = new TraceTrainer(tablesOf(earlier, axes)).train(second, axes);
      irregularities.describe().forEach(Fermata::note);
      return learned;
    }
  }

  private Optional<DriveTables> earlier() {
    if (!update) {
      return Optional.empty();
    }
    Device.parse(Spec.escape(out.toString())); // Refuses a file that is damaged or too new.
    Settings settings = new Settings(out.toString());
    TomlFile.parse(TextFiles.read(out), out.toString())
        .forEach(entry -> settings.put(entry.name(), entry.text(), entry.origin()));
    return Optional.of(DriveTables.readTables(settings));
  }

  private static Map<Kind, TimeTable> tablesOf(Optional<DriveTables> earlier, Axes axes) {
    return earlier.map(DriveTables::tables).orElseGet(() -> DriveTables.emptyTables(axes));
  }

  /** An earlier file stays whole until the new one is. */
  private void save(String text) {
    Path draft = out.resolveSibling(out.getFileName() + ".new");
    try {
      Files.move(Files.writeString(draft, text), out, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new UserException("cannot write " + out, e);
    }
  }

  private void report(Learned learned) {
    DriveTables drive = learned.drive();
    DriveCache.Shape cache = drive.cache();
    System.out.println(
        "Wrote " + out + " from " + Words.count(learned.samples(), "sample", "samples") + ".");
    System.out.println(
        "  read cache: "
            + (cache.segments() == 0
                ? "none found"
                : "%d segments; read-ahead %s to %s"
                    .formatted(
                        cache.segments(),
                        Quantity.SIZE.format(cache.minReadAheadBytes()),
                        Quantity.SIZE.format(cache.maxReadAheadBytes()))));
    System.out.println(
        "  writes: "
            + (drive.table(Kind.WRITE).isEmpty()
                ? "not measured"
                : drive.bufferedWrites() == 0
                    ? "no cache found"
                    : drive.bufferedWrites() + " are buffered"));
    TraceComparison check = learned.heldOut();
    System.out.println(
        check.requests() == 0
            ? "  held out: nothing, since the trace is so short"
            : String.format(
                Locale.ROOT,
                "  held out: %,d requests; mean %s measured and %s predicted (%+.1f%%); each is off by %s on average",
                check.requests(),
                Words.time(Math.round(check.measuredMeanNs())),
                Words.time(Math.round(check.modelMeanNs())),
                100 * (check.modelMeanNs() / check.measuredMeanNs() - 1),
                Words.time(Math.round(learned.meanErrorNs()))));
  }
}
