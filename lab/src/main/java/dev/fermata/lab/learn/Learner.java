package dev.fermata.lab.learn;

import static java.util.Objects.requireNonNull;

import dev.fermata.config.Option;
import dev.fermata.config.OptionList;
import dev.fermata.config.Options;
import dev.fermata.config.Settings;
import dev.fermata.config.Spec;
import dev.fermata.config.TextFiles;
import dev.fermata.config.TomlFile;
import dev.fermata.config.UserException;
import dev.fermata.config.ValueTypes;
import dev.fermata.config.Words;
import dev.fermata.device.Catalog;
import dev.fermata.device.Device;
import dev.fermata.device.table.Axes;
import dev.fermata.device.table.DriveTables;
import dev.fermata.device.table.DriveTables.Kind;
import dev.fermata.device.table.TimeTable;
import dev.fermata.lab.DiskOptions;
import dev.fermata.lab.Observer;
import dev.fermata.linux.DeviceClaim;
import dev.fermata.model.probe.ModelTarget;
import dev.fermata.model.probe.Target;
import dev.fermata.workload.learn.FileTarget;
import dev.fermata.workload.learn.Learned;
import dev.fermata.workload.learn.TraceTrainer;
import dev.fermata.workload.learn.Trainer;
import dev.fermata.workload.trace.Irregularities;
import dev.fermata.workload.trace.TraceFile;
import dev.fermata.workload.trace.TraceOptions;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Map;
import java.util.Optional;

/** Learns a table model from one target, and writes its device file. */
public final class Learner {
  /** What a target is. */
  public enum Source {
    DRIVE,
    DEVICE,
    TRACE
  }

  private static final long SIMULATED_SAMPLES = 64;
  private static final long REAL_SAMPLES = 8;

  private static final OptionList OWN = new OptionList();

  public static final Option<Boolean> ALLOW_WRITES =
      OWN.add(
          Option.flag(
              "allow-writes", "Time writes on a real drive or file too. This DESTROYS its data."));

  public static final Option<Long> SAMPLES =
      OWN.add(
          Option.of(
              "samples",
              "N",
              ValueTypes.wholeNumber(1, 64),
              "For each cell, up to 64. Default: 8 on a real drive, 64 on a model."));

  public static final Option<Boolean> UPDATE =
      OWN.add(Option.flag("update", "Add the samples to the tables that are in the --out file."));

  public static final Option<Source> AS =
      OWN.add(
          Option.of(
              "as",
              "KIND",
              ValueTypes.choice("kind", Source.class),
              "drive, device or trace. Default: detected."));

  public static final OptionList OPTIONS = new OptionList(OWN, DiskOptions.PLUGINS);

  private final String target;
  private final Options options;
  private final Path out;
  private final Observer observer;
  private final boolean allowWrites;

  /** The target is a block device or file, a device's spec, or a trace with measured times. */
  public Learner(String target, Options options, Path out, Observer observer) {
    observer.tell(options.check(OPTIONS));
    this.target = target;
    this.options = options;
    this.out = out;
    this.observer = observer;
    allowWrites = options.get(ALLOW_WRITES);
  }

  public LearnResult learn() throws IOException {
    Source source = options.has(AS) ? options.get(AS) : detect();
    if (source == Source.TRACE && (allowWrites || options.has(SAMPLES))) {
      throw new UserException(
          target + " is a trace, so --allow-writes and --samples have no effect; leave them out");
    }
    checkOut();
    Learned learned =
        switch (source) {
          case DRIVE -> fromDrive(Path.of(target));
          case DEVICE -> {
            Device device = DiskOptions.device(target, options, observer);
            if (allowWrites) {
              observer.note(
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
    return new LearnResult(learned, out);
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
    long quota = options.find(SAMPLES).orElse(usualSamples);
    Axes axes = new Axes(drive.sizeBytes());
    Optional<DriveTables> earlier = earlier();
    if (earlier.isPresent() && !earlier.get().axes().equals(axes)) {
      throw new UserException(
          out + " was learned from a drive of another size; leave --update out");
    }
    Trainer trainer = new Trainer(drive, (int) quota, writes, tablesOf(earlier, axes));
    try (Observer.Status _ =
        observer.follow(() -> trainer.activity() + ": " + Words.percent(trainer.done()))) {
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
      irregularities.describe().forEach(observer::warn);
      return learned;
    }
  }

  private Optional<DriveTables> earlier() {
    if (!options.get(UPDATE)) {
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
}
