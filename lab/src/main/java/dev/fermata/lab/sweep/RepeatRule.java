package dev.fermata.lab.sweep;

import dev.fermata.config.Options;
import dev.fermata.config.UserException;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * How often a configuration is run. Wu's rule (2016, section 5.6) is at least ten times, and until
 * the 95% confidence interval is within 5% of the mean.
 */
record RepeatRule(long least, long most) {
  private static final double PRECISION = 0.05;
  private static final long WU_LEAST = 10;

  private static final long SEARCH_MOST = 4;

  static RepeatRule of(Plan plan, Configuration configuration) {
    Options own = plan.own();
    boolean capped = own.has(SweepOptions.MAX_REPEAT);
    if (own.has(SweepOptions.FIND)
        && !own.has(SweepOptions.REPEAT)
        && !configuration.isRepeatable()) {
      return new RepeatRule(1, capped ? own.get(SweepOptions.MAX_REPEAT) : SEARCH_MOST);
    }
    Optional<Long> fixed =
        own.find(SweepOptions.REPEAT)
            .orElse(Optional.of(1L).filter(_ -> !capped && configuration.isRepeatable()));
    if (fixed.isEmpty()) {
      long cap = own.get(SweepOptions.MAX_REPEAT);
      return new RepeatRule(Math.min(WU_LEAST, cap), cap);
    } else if (capped) {
      throw new UserException(
          "max-repeat is the cap for --repeat auto; remove it, or the fixed number");
    }
    return new RepeatRule(fixed.get(), fixed.get());
  }

  /** Returns how many more runs to start. After a failure there is no chasing of precision. */
  long wanted(Row row) {
    return wanted(row, RepeatRule::isPrecise);
  }

  /** The same, where something else than precision is enough. */
  long wanted(Row row, Predicate<Row> isEnough) {
    int done = row.runs().size();
    return done < least
        ? least - done
        : done < most && row.failures().isEmpty() && !isEnough.test(row) ? 1 : 0;
  }

  static boolean isPrecise(Row row) {
    return row.measures()
        .allMatch(estimate -> estimate.ci95() <= PRECISION * Math.abs(estimate.mean()));
  }
}
