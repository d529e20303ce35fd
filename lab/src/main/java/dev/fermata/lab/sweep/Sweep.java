package dev.fermata.lab.sweep;

import static java.util.Objects.requireNonNull;

import dev.fermata.config.Lifetime;
import dev.fermata.config.Options;
import dev.fermata.config.UserException;
import dev.fermata.config.Words;
import dev.fermata.device.Device;
import dev.fermata.guest.RunOptions;
import dev.fermata.lab.Installation;
import dev.fermata.lab.KernelChoice;
import dev.fermata.lab.MessageLog;
import dev.fermata.lab.Observer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Does a sweep in rounds: every configuration's least number of runs, then one more where need be.
 */
public final class Sweep {
  private static final int FAILURES_NAMED = 10;

  private final Plan plan;
  private final Installation installation;
  private final Observer observer;
  private final Optional<Search> search;
  private final List<Row> rows = new ArrayList<>();
  private final List<RepeatRule> rules = new ArrayList<>();
  private volatile String status = "starting";
  private volatile Optional<Supplier<String>> kernelStatus = Optional.empty();

  private int failures;
  private int earlierRuns;

  /** Reasons to doubt the sweep as a whole, other than wide intervals. */
  private final List<String> warnings = new ArrayList<>();

  public Sweep(Installation installation, Plan given, Observer observer) {
    this.installation = installation;
    this.observer = new MessageLog(observer);
    this.observer.tell(given.own().check(SweepOptions.OWN));
    search = Search.of(given);
    plan = search.map(one -> one.start(given)).orElse(given);
    var _ = plan.directions();
    Configuration.onOneFileSystem(Configuration.allOf(plan), this.observer).forEach(this::addRow);
    checkFigures();
    plan.varied().keySet().stream()
        .filter(plan.options().texts()::containsKey)
        .forEach(key ->
            observer.note(
                "the varied values of '"
                    + key
                    + "' take the place of the "
                    + (key.equals("disk") ? "first" : "fixed")
                    + " one"));
  }

  private void addRow(Configuration configuration) {
    rows.add(new Row(configuration, plan.metrics().keySet(), new ArrayList<>()));
    rules.add(RepeatRule.of(plan, configuration));
  }

  private void checkFigures() {
    if (plan.own().has(SweepOptions.REQUIRE)) {
      Figures figures = new Figures(plan, rows);
      plan.requirements().forEach(need -> figures.check(need.figure()));
    }
  }

  /**
   * Returns how many runs this machine has the cores and the memory for. Real time needs them all.
   */
  public int fittingJobs() {
    if (rows.stream().anyMatch(row -> row.configuration().over() == SweepTarget.SERVE)) {
      return 1;
    }
    long mostBytes =
        rows.stream()
            .mapToLong(row ->
                row.configuration()
                    .explained(() -> row.configuration().options().get(RunOptions.MEMORY)))
            .max()
            .orElse(0);
    return ExecutorOptions.fittingGuests(mostBytes);
  }

  /** Any thread may ask how far it has come. */
  public String status() {
    return kernelStatus.map(Supplier::get).orElse(status);
  }

  /** Runs, or resumes. An interrupt of the thread ends it early, with the results so far. */
  public SweepResult run(Path out, Executor executor, Reuse reuse) {
    try {
      return runIn(out, executor, reuse);
    } catch (IOException e) {
      throw new UserException(
          "cannot keep the sweep in %s: %s; give --out another directory"
              .formatted(out, UserException.reason(e)));
    }
  }

  private SweepResult runIn(Path out, Executor executor, Reuse reuse) throws IOException {
    try (SweepDirectory space = new SweepDirectory(out, plan, installation.launcher());
        HostScripts host = new HostScripts(plan, space)) {
      space.identify();
      Optional<Inputs> inputs = Optional.empty();
      boolean complete = true;
      try {
        Optional<Progress> earlier = Progress.readIn(space.root).filter(_ -> space.hasRuns());
        Optional<String> restart =
            earlier.isPresent()
                ? earlier.get().reasonToRestart(reuse)
                : Optional.of("the inputs of the earlier runs are not known");
        try (Lifetime.Wait _ = Lifetime.current().interruptibly()) {
          host.start(/* resumes= */ restart.isEmpty(), observer::note);
        }
        Map<Configuration, List<Device>> devices = checkAll();
        RunScripts scripts = new RunScripts(plan, space, devices, executor.preempts());
        obtainKernels();
        if (restart.isEmpty() && space.hadDevices(devices.values())) {
          inputs = earlier.map(Progress::inputs);
          for (Row row : rows) {
            readEarlierRuns(row, space, reuse);
          }
          noteEarlierRuns();
        } else {
          space
              .startAfresh(devices.values())
              .ifPresent(moved ->
                  observer.note(
                      "%s, so all runs are done again; the earlier results are now in %s"
                          .formatted(restart.orElse("a device has changed"), shown(moved))));
          inputs = Optional.of(Inputs.of(plan, devices));
        }
        space.save(new Progress(/* finished= */ false, failures, inputs.orElseThrow()));
        space.createFolders(/* forSlurm= */ executor instanceof SlurmExecutor);
        try (Workers workers = new Workers()) {
          while (runRound(space, scripts, executor, workers) || narrow(space, devices, reuse)) {
            publish(space, false);
            checkFigures();
          }
        }
      } catch (InterruptedException
          | CancellationException
          | java.nio.channels.ClosedByInterruptException e) {
        complete = false;
      }
      complete &= !Thread.interrupted();
      if (inputs.isPresent()) { // Otherwise the directory still has the earlier results.
        conclude(space, inputs.get(), complete);
      }
      Results results = new Results(plan, rows);
      warnings().forEach(observer::warn);
      results.footnotes().forEach(observer::warn);
      return results.toResult(complete, warnings());
    }
  }

  /** Adds the next row of each search that has not ended, and returns whether there is any. */
  private boolean narrow(
      SweepDirectory space, Map<Configuration, List<Device>> devices, Reuse reuse)
      throws IOException {
    if (search.isEmpty()) {
      return false;
    }
    int before = rows.size();
    Judge judge = new Results(plan, rows).judge;
    for (List<Row> curve : search.get().curves(rows)) {
      Configuration first = curve.getFirst().configuration();
      Optional<Map<String, String>> next =
          Search.boundary(curve, judge)
              .flatMap(boundary -> search.get().next(boundary, values -> accepts(first, values)));
      if (next.isPresent()) {
        Configuration probe = first.like(rows.size(), next.get(), plan);
        devices.put(probe, check(probe, observer));
        addRow(probe);
        readEarlierRuns(rows.getLast(), space, reuse);
      }
    }
    return rows.size() > before;
  }

  private boolean accepts(Configuration model, Map<String, String> values) {
    try {
      var _ = check(model.like(0, values, plan), Observer.SILENT);
      return true;
    } catch (UserException e) {
      return false;
    }
  }

  private void conclude(SweepDirectory space, Inputs inputs, boolean complete) throws IOException {
    inputs
        .firstChanged()
        .ifPresent(name ->
            warnings.add(
                name
                    + " changed during the sweep, so its runs may not be comparable; the same command does them all again"));
    // A task that Slurm has ended leaves the sweep unfinished.
    boolean finished =
        complete
            && rows.stream()
                .flatMap(row -> row.runs().stream())
                .allMatch(run -> EndedRun.isDone(run.folder()));
    space.save(new Progress(finished, failures, inputs));
    publish(space, complete);
  }

  private static Path shown(Path path) {
    return Path.of("").toAbsolutePath().relativize(path.toAbsolutePath().normalize());
  }

  private List<String> warnings() {
    return Stream.of(staleness(), warnings, imprecision()).flatMap(List::stream).toList();
  }

  private List<String> staleness() {
    return earlierRuns == 0
        ? List.of()
        : List.of(
            "the results include %s from an earlier start of the sweep; if a file that the runs read has changed since, repeat the finished sweep, without --extend or --retry-failed"
                .formatted(Words.count(earlierRuns, "run", "runs")));
  }

  private List<String> imprecision() {
    long imprecise =
        IntStream.range(0, rows.size())
            .filter(i ->
                rules.get(i).most() > rules.get(i).least()
                    && rows.get(i).runs().size() >= rules.get(i).most()
                    && !RepeatRule.isPrecise(rows.get(i)))
            .count();
    return imprecise == 0 || search.isPresent()
        ? List.of()
        : List.of(
            Words.count(imprecise, "configuration", "configurations")
                + " reached the cap with an interval wider than 5% of the mean; give --extend and a higher --max-repeat to go on");
  }

  private Map<Configuration, List<Device>> checkAll() {
    Map<Configuration, List<Device>> devices = new LinkedHashMap<>();
    rows.forEach(row -> devices.put(row.configuration(), check(row.configuration(), observer)));
    return devices;
  }

  private List<Device> check(Configuration configuration, Observer listener) {
    Options options = configuration.on(configuration.disks());
    return configuration.explained(() ->
        configuration.over().check(installation, options, configuration.operands(), listener));
  }

  /** They are fetched or built now, and not by the first runs. What takes longest comes last. */
  private void obtainKernels() {
    Observer inStatus =
        new Observer() {
          @Override
          public void note(String message) {
            observer.note(message);
          }

          @Override
          public void warn(String message) {
            observer.warn(message);
          }

          @Override
          public void announce(String message) {
            observer.announce(message);
          }

          @Override
          public Status follow(Supplier<String> line) {
            kernelStatus = Optional.of(line);
            return () -> kernelStatus = Optional.empty();
          }
        };
    rows.stream()
        .map(Row::configuration)
        .filter(one -> one.over() == SweepTarget.RUN && !one.options().has(RunOptions.RESUME))
        .sorted(Comparator.comparing(one -> one.kernel() == KernelChoice.Named.BUILT))
        .forEach(one ->
            one.explained(
                () -> installation.kernels().forRun(one.options(), one.hasZonedDisk(), inStatus)));
  }

  private void readEarlierRuns(Row row, SweepDirectory space, Reuse reuse) throws IOException {
    for (int run = 0;
        Files.exists(space.folderOf(row.configuration(), run))
            && run < rules.get(row.configuration().index()).most();
        run++) {
      Path folder = space.folderOf(row.configuration(), run);
      EndedRun result = EndedRun.read(folder, row.configuration().over(), plan.metrics());
      if (reuse.retryFailed() && result.failure().isPresent()) {
        Files.deleteIfExists(folder.resolve("status"));
      } else if (EndedRun.isDone(folder)) {
        row.runs().add(result);
        earlierRuns++;
        noteFailure(row, result);
      }
    }
  }

  private void noteEarlierRuns() {
    int done = runsDone();
    if (done > 0) {
      observer.note(
          "resuming after "
              + Words.count(done, "run", "runs")
              + (failures > 0 ? "; --retry-failed would repeat those that failed" : ""));
    }
  }

  private int runsDone() {
    return rows.stream().mapToInt(row -> row.runs().size()).sum();
  }

  /** Returns false if there was nothing left to run. */
  private boolean runRound(
      SweepDirectory space, RunScripts scripts, Executor executor, Workers workers)
      throws IOException, InterruptedException {
    Map<Path, Row> owners = new HashMap<>();
    // Every configuration's first run comes before any second one, so that drift falls on all
    // alike.
    NavigableMap<Integer, List<Path>> byNumber = new TreeMap<>();
    Optional<Judge> judge = search.map(_ -> new Results(plan, rows).judge);
    for (Row row : rows) {
      Set<Path> done = row.runs().stream().map(EndedRun::folder).collect(Collectors.toSet());
      RepeatRule rule = rules.get(row.configuration().index());
      long wanted =
          judge.isPresent() && !plan.own().has(SweepOptions.REPEAT)
              ? rule.wanted(row, one -> !Search.isUnsettled(one, judge.get()))
              : rule.wanted(row);
      for (int run = 0; wanted > 0; run++) {
        Path folder = space.folderOf(row.configuration(), run);
        if (!done.contains(folder)) {
          scripts.writeRun(row.configuration(), folder, workers);
          owners.put(folder, row);
          byNumber.computeIfAbsent(run, _ -> new ArrayList<>()).add(folder);
          wanted--;
        }
      }
    }
    int before = runsDone();
    long roundStartNs = System.nanoTime();
    status = "%d of %d runs".formatted(before, before + owners.size());
    int[] ended = {0};
    Consumer<Path> collect =
        folder -> {
          Row row = requireNonNull(owners.get(folder));
          if (EndedRun.isDone(folder) || !isInterrupted()) {
            row.runs().add(EndedRun.read(folder, row.configuration().over(), plan.metrics()));
            noteFailure(row, row.runs().getLast());
          }
          long leftSeconds =
              (System.nanoTime() - roundStartNs)
                  / ++ended[0]
                  * (owners.size() - ended[0])
                  / 1_000_000_000;
          status =
              "%d of %d runs%s, about %s left"
                  .formatted(
                      before + ended[0],
                      before + owners.size(),
                      failures == 0 ? "" : " (" + failures + " failed)",
                      leftSeconds < 100
                          ? leftSeconds + " s"
                          : Math.round(leftSeconds / 60.0) + " min");
        };
    List<Path> folders = byNumber.values().stream().flatMap(List::stream).toList();
    try (Lifetime.Wait _ = Lifetime.current().interruptibly()) {
      executor.execute(space.root, folders, collect, workers);
    }
    return !owners.isEmpty();
  }

  /** Ctrl-C reaches the runs too, and one may end before the signal has been handled here. */
  private static boolean isInterrupted() {
    LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(500));
    return Thread.currentThread().isInterrupted();
  }

  private void noteFailure(Row row, EndedRun result) {
    if (result.failure().isPresent() && ++failures <= FAILURES_NAMED) {
      String with =
          row.configuration().values().isEmpty()
              ? ""
              : " with " + UserException.quote(row.configuration().label());
      observer.note(
          "a run%s failed: %s; see %s"
              .formatted(with, result.failure().get(), shown(result.folder())));
    }
  }

  private void publish(SweepDirectory space, boolean complete) throws IOException {
    Results results = new Results(plan, rows);
    space.files.write(SweepDirectory.RESULTS, results.toCsv());
    space.files.write(
        SweepDirectory.REPORT, new SweepReport(results).toPage(complete, warnings()).html());
  }
}
