package dev.fermata.lab.sweep;

import dev.fermata.config.Note;
import dev.fermata.config.Option;
import dev.fermata.config.OptionList;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * The options that are a sweep's own. Those of the experiments that it repeats are {@link
 * SweepTarget}'s.
 */
public final class SweepOptions {
  private static final String AUTO = "auto";
  private static final ValueType<Long> COUNT = ValueTypes.wholeNumber(1, 100_000);

  /** A number of runs, or nothing for as many as Wu's rule wants. */
  private static final ValueType<Optional<Long>> COUNT_OR_AUTO =
      new ValueType<>() {
        @Override
        public Optional<Long> parse(String text) {
          return text.equalsIgnoreCase(AUTO) ? Optional.empty() : Optional.of(COUNT.parse(text));
        }

        @Override
        public String format(Optional<Long> runs) {
          return runs.map(COUNT::format).orElse(AUTO);
        }

        @Override
        public List<Note> notesOn(String text) {
          return text.equalsIgnoreCase(AUTO) ? List.of() : COUNT.notesOn(text);
        }
      };

  private static final OptionList METHOD = new OptionList();

  public static final Option<Optional<Long>> REPEAT =
      METHOD.add(
          Option.of(
              "repeat",
              "N",
              COUNT_OR_AUTO,
              "Runs of each configuration; or auto: at least 10, and until the 95% interval is within 5% of the mean. Default: auto, or 1 where runs repeat exactly."));

  public static final Option<Long> MAX_REPEAT =
      METHOD.add(
          Option.of("max-repeat", "N", COUNT, "The cap for auto. Default: 50.").orElse("50"));

  public static final Option<String> REQUIRE =
      METHOD.add(
          Option.of(
                  "require",
                  "FIGURE<VALUE",
                  ValueTypes.TEXT,
                  "A need, with < or >, as in 'sync_p99_us<5ms'. FIGURE is seconds, a metric or a column of results.csv. The status is 1 if no configuration meets it. Repeatable.")
              .with(Option.Trait.REPEATABLE));

  public static final Option<String> FIND =
      METHOD.add(
          Option.of(
              "find",
              "KEY=LOW..HIGH",
              ValueTypes.TEXT,
              "Search a key of --vary's for the value at which --require stops holding, to 5%."));

  public static final Option<String> BETTER =
      METHOD.add(
          Option.of(
                  "better",
                  "METRIC=more|less",
                  ValueTypes.TEXT,
                  "Which way a metric should go, where its name does not tell. Repeatable.")
              .with(Option.Trait.REPEATABLE));

  public static final Option<String> CHECK =
      METHOD.add(
          Option.of(
              "check",
              "SCRIPT",
              ValueTypes.TEXT,
              "Text for sh -e in a second boot on each run's disks, with the run's output as its input. If it fails, the run does."));

  public static final Option<Boolean> SETUP_EACH =
      METHOD.add(Option.flag("setup-each", "Has no effect, since every run does its own --setup."));

  public static final Option<Boolean> KEEP_DISKS =
      METHOD.add(Option.flag("keep-disks", "Keep each run's disks as images in its folder."));

  public static final Option<String> TITLE =
      METHOD.add(Option.of("title", "TEXT", ValueTypes.TEXT, "For the report."));

  /** Those that are not passed on to the runs. The last two are for sweep files and Java alone. */
  static final OptionList OWN = new OptionList(METHOD);

  public static final Option<String> PREPARE =
      OWN.add(
          Option.of("prepare", "SCRIPT", ValueTypes.TEXT, "Shell text for the host: once, first."));

  public static final Option<String> SERVICE =
      OWN.add(
          Option.of(
              "service", "SCRIPT", ValueTypes.TEXT, "Shell text for the host: beside the sweep."));

  private static final OptionList SUBJECT = new OptionList();

  public static final Option<Path> TRACE =
      SUBJECT.add(Option.path("replay", "TRACE", "Replay a trace, in place of a command."));

  public static final Option<SweepTarget> OVER =
      SUBJECT.add(
          Option.of(
              "over",
              "COMMAND",
              ValueTypes.choice("command to sweep over", SweepTarget.class),
              "run, replay, or serve: the command runs on this host, against $FERMATA_NBD."));

  /** Every option that can stand for all of a sweep's runs, or be varied. */
  static final OptionList OF_RUNS =
      new OptionList(
          SUBJECT,
          SweepTarget.RUN.options(),
          SweepTarget.REPLAY.options(),
          SweepTarget.SERVE.options());

  public static final OptionList COMMAND_LINE = new OptionList(METHOD, OF_RUNS);

  private SweepOptions() {}
}
