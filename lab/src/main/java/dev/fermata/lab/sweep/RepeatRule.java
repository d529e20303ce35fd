package dev.fermata.lab.sweep;

import dev.fermata.input.UserException;
import dev.fermata.input.ValueType;
import dev.fermata.input.ValueTypes;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * How often a configuration is run. Wu's rule (2016, section 5.6) is at least ten times, and until
 * the 95% confidence interval is within 5% of the mean.
 */
record RepeatRule(long least, long most) {
  private static final double PRECISION = 0.05;
  private static final long WU_LEAST = 10;
  private static final long DEFAULT_MOST = 50;
  private static final ValueType<Long> COUNT = ValueTypes.wholeNumber(1, 100_000);

  static RepeatRule of(Plan plan, Configuration configuration) {
    Optional<Long> cap = plan.value("max-repeat", COUNT);
    boolean automatic =
        plan.text("repeat")
            .map("auto"::equalsIgnoreCase)
            .orElse(cap.isPresent() || !configuration.isRepeatable());
    if (automatic) {
      return new RepeatRule(Math.min(WU_LEAST, cap.orElse(DEFAULT_MOST)), cap.orElse(DEFAULT_MOST));
    } else if (cap.isPresent()) {
      throw new UserException(
          "max-repeat is the cap for --repeat auto; remove it, or the fixed number");
    }
    long count = plan.value("repeat", COUNT).orElse(1L);
    return new RepeatRule(count, count);
  }

  /** Says how the plan's numbers of runs were read. */
  static void explain(Plan plan, Consumer<String> notes) {
    Stream.of("repeat", "max-repeat")
        .flatMap(key -> plan.text(key).stream())
        .flatMap(text -> COUNT.notesOn(text).stream())
        .forEach(note -> notes.accept(note.text()));
  }

  /** Returns how many more runs to start. After a failure there is no chasing of precision. */
  long wanted(Row row) {
    int done = row.runs().size();
    return done < least
        ? least - done
        : done < most && row.failures().isEmpty() && !isPrecise(row) ? 1 : 0;
  }

  static boolean isPrecise(Row row) {
    return row.measures()
        .allMatch(estimate -> estimate.ci95() <= PRECISION * Math.abs(estimate.mean()));
  }
}
