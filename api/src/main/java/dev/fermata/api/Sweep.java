package dev.fermata.api;

import dev.fermata.config.Option;
import dev.fermata.config.ValueTypes;
import dev.fermata.guest.RunOptions;
import dev.fermata.lab.DiskOptions;
import dev.fermata.lab.sweep.LocalExecutor;
import dev.fermata.lab.sweep.Plan;
import dev.fermata.lab.sweep.Reuse;
import dev.fermata.lab.sweep.SweepFile;
import dev.fermata.lab.sweep.SweepOptions;
import dev.fermata.lab.sweep.Values;
import dev.fermata.store.TempStore;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.commons.io.file.PathUtils;

/**
 * A run or a replay over every combination of some settings, as with {@code fermata sweep}. Each
 * run is done by another process, on a branch of the disks, so no store that you name is written.
 *
 * {@snippet :
 * SweepResult cuts =
 *     Sweep.of(Run.of(Command.java(Writer.class)).countedClock())
 *         .varyPowerCut(LongStream.rangeClosed(1, 100).mapToObj(PowerCut::atWrite).toList())
 *         .check(Command.java(Checker.class))
 *         .execute();
 * assertEquals(List.of(), cuts.failures());
 * }
 *
 * <p>Each method returns a new sweep. The key that is varied last changes fastest.
 */
public final class Sweep {
  private final Plan plan;
  private final Optional<Path> results;
  private final Optional<Integer> jobs;

  private Sweep(Plan plan, Optional<Path> results, Optional<Integer> jobs) {
    this.plan = plan;
    this.results = results;
    this.jobs = jobs;
  }

  private static Sweep of(Supplier<Plan> plan) {
    return new Sweep(Work.translating(plan), Optional.empty(), Optional.empty());
  }

  /**
   * Returns a sweep that repeats the run, and varies nothing yet.
   *
   * @throws FermataException if the run has an input, a copy of its output or its own result files
   */
  public static Sweep of(Run run) {
    return of(run::toPlan);
  }

  /**
   * Returns a sweep that repeats the replay, and varies nothing yet.
   *
   * @throws FermataException if the replay has its own result files
   */
  public static Sweep of(Replay replay) {
    return of(replay::toPlan);
  }

  /**
   * Reads a sweep file.
   *
   * @throws FermataException if it cannot be read, or is wrong
   */
  public static Sweep fromFile(Path file) {
    return of(() -> SweepFile.read(file));
  }

  private Sweep with(Supplier<Plan> changed) {
    return new Sweep(Work.translating(changed), results, jobs);
  }

  private Sweep varying(Option<?> option, List<?> values) {
    return with(() -> plan.varying(option.name(), values.stream().map(Object::toString).toList()));
  }

  /**
   * Varies a setting, as in {@code vary("disk.speed", "1", "10", "100")}.
   *
   * @param key an option's name, {@code disk.KEY}, {@code link.KEY} or {@code env.NAME}
   * @param values each a value, or a range such as {@code "10ms..1s..10ms"}
   * @throws FermataException if there is no value, or one twice
   */
  public Sweep vary(String key, String... values) {
    return with(() ->
        plan.varying(
            key, Stream.of(values).flatMap(value -> Values.expand(key, value).stream()).toList()));
  }

  /** Varies the first disk, under the key {@code disk}. */
  public Sweep varyDevice(List<Device> devices) {
    return varying(DiskOptions.DISK, devices);
  }

  /**
   * Varies when the power fails, under the key {@code power-cut}. A run that ends before its
   * instant fails.
   */
  public Sweep varyPowerCut(List<PowerCut> instants) {
    return varying(RunOptions.POWER_CUT, instants);
  }

  /**
   * Sets a command for a second boot on what each run has left on its disks. Its standard input is
   * the run's output. If it fails, the run does, and its last line is given as the reason.
   */
  public Sweep check(Command command) {
    return option(SweepOptions.CHECK.name(), command.toString());
  }

  /**
   * Takes a number from each run's output. A run whose output has none fails.
   *
   * @param name of letters, digits and underscores
   * @param regex whose first group, in its last match, is the number
   * @throws FermataException if either is wrong
   */
  public Sweep metric(String name, String regex) {
    return with(() -> plan.withMetric(name, regex));
  }

  /**
   * Adds a need that a figure stay below a limit: see {@link SweepResult.Row#verdict}.
   *
   * @param figure {@code seconds}, a metric, or a column of {@code results.csv} such as {@code
   *     sync_p99_us}, in whose unit the limit is
   */
  public Sweep requireBelow(String figure, double limit) {
    return require(figure + "<", limit);
  }

  /** The same for a figure that must be above it. */
  public Sweep requireAbove(String figure, double limit) {
    return require(figure + ">", limit);
  }

  private Sweep require(String start, double limit) {
    String text =
        Double.isFinite(limit)
            ? BigDecimal.valueOf(limit).stripTrailingZeros().toPlainString()
            : "" + limit;
    return with(() ->
        plan.with(
            plan.own()
                .only(SweepOptions.REQUIRE.name()::equals)
                .with(SweepOptions.REQUIRE, start + text)));
  }

  /**
   * Searches a key for the value at which the needs stop being met, to 5%, as in {@code
   * find("disk.latency", "10us", "10ms")}: see {@link SweepResult#limit}.
   */
  public Sweep find(String key, String low, String high) {
    return option(SweepOptions.FIND.name(), key + "=" + low + ".." + high);
  }

  /**
   * Sets the runs of each combination. By default there is one for a replay or on the counted
   * clock. Otherwise there are from 10 to 50, until the 95% interval is within 5% of the mean.
   */
  public Sweep repeat(int runs) {
    return option(SweepOptions.REPEAT.name(), Integer.toString(runs));
  }

  /**
   * Sets how many runs go on at once. By default, as many do as the host has cores and memory for.
   *
   * @throws FermataException if it is less than 1
   */
  public Sweep jobs(int runs) {
    long checked =
        Work.translating(
            () -> ValueTypes.wholeNumber(1, 100_000).read("--jobs", "" + runs, _ -> {}));
    return new Sweep(plan, results, Optional.of((int) checked));
  }

  /**
   * Sets an option of the sweep, such as {@code keep-disks}, or of all its runs. The arguments are
   * those of {@link Run#option}.
   *
   * @throws FermataException if there is no such option
   */
  public Sweep option(String name, String... values) {
    Settings given = new Settings(SweepOptions.COMMAND_LINE).with(name, List.of(values));
    return with(() -> plan.without(name).with(given.options()));
  }

  /**
   * Keeps {@code report.html}, {@code results.csv} and each run's files there. An interrupted sweep
   * is resumed there. A finished one is done again, and its results are moved to {@code earlier}.
   */
  public Sweep resultsIn(Path directory) {
    return new Sweep(plan, Optional.of(directory), jobs);
  }

  /**
   * Does all the runs. One that fails does not stop the others: see {@link SweepResult#failures}.
   *
   * @throws FermataException if a setting is wrong in any combination, before the first run
   * @throws InterruptedException if the thread is interrupted, which ends all its runs
   */
  public SweepResult execute() throws InterruptedException {
    return Work.execute(() -> results.isPresent() ? runIn(results.get()) : runInScratch());
  }

  private SweepResult runInScratch() throws IOException {
    Path scratch = Files.createTempDirectory(TempStore.defaultDirectory(), "fermata-sweep-");
    try {
      return runIn(scratch);
    } finally {
      PathUtils.deleteDirectory(scratch);
    }
  }

  private SweepResult runIn(Path directory) throws IOException {
    dev.fermata.lab.sweep.Sweep sweep =
        new dev.fermata.lab.sweep.Sweep(Library.withLauncherIn(directory), plan, new Notes());
    LocalExecutor executor = new LocalExecutor(jobs.orElseGet(sweep::fittingJobs));
    return new SweepResult(sweep.run(directory, executor, Reuse.DEFAULT));
  }
}
