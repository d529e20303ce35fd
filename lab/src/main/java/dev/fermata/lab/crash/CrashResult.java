package dev.fermata.lab.crash;

import dev.fermata.config.Options;
import dev.fermata.config.Words;
import dev.fermata.guest.RunSettings;
import dev.fermata.host.Kernel;
import dev.fermata.lab.Installation;
import dev.fermata.lab.crash.Findings.Failure;
import dev.fermata.lab.crash.cause.Cause;
import dev.fermata.lab.report.Page;
import dev.fermata.lab.report.Result;
import dev.fermata.lab.summary.CrashSummary;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** A crash test's result, as a summary, as text for the terminal and as a report. */
public final class CrashResult implements Result {
  private static final int MOST_IN_TEXT = 8;
  private static final int LINES_IN_TEXT = 3;

  private final Findings findings;
  private final RunSettings settings;
  private final Options options;
  private final Kernel kernel;
  private final Optional<Path> out;
  private final List<String> warnings;
  private final long wallNs;

  CrashResult(
      Findings findings,
      RunSettings settings,
      Options options,
      Kernel kernel,
      Optional<Path> out,
      List<String> warnings,
      long wallNs) {
    this.findings = findings;
    this.settings = settings;
    this.options = options;
    this.kernel = kernel;
    this.out = out;
    this.warnings = warnings;
    this.wallNs = wallNs;
  }

  public boolean passed() {
    return findings.failures().isEmpty();
  }

  @Override
  public CrashSummary summary() {
    return new CrashSummary(
        new CrashSummary.Search(
            findings.count().checked(),
            findings.total(),
            findings.failed(),
            findings.isComplete(),
            findings.sampledMoments(),
            findings.errors().orElse(null),
            findings.failures().stream().map(CrashResult::summarize).toList()),
        warnings,
        BigDecimal.valueOf(wallNs, 9),
        Installation.version(),
        settings.commandText(),
        Path.of("").toAbsolutePath().toString(),
        options.summarize(CrashOptions.ALL),
        kernel.version());
  }

  private static CrashSummary.Failure summarize(Failure failure) {
    Cause cause = failure.cause();
    return new CrashSummary.Failure(
        cause.state().name(),
        cause.kind().label(),
        cause.account(),
        cause.remedy(),
        cause.paths(),
        failure.states(),
        cause.judgement().describe(),
        cause.judgement().output());
  }

  private boolean failsUncut() {
    return !passed() && findings.failures().getFirst().cause().kind() == Cause.Kind.NO_CUT;
  }

  private String headline() {
    long checked = findings.count().checked();
    if (failsUncut()) {
      return Cause.Kind.NO_CUT.title();
    } else if (!passed()) {
      return String.format(
          Locale.ROOT,
          "%,d of %s checked %s, for %s",
          findings.failed(),
          Words.count(checked, "state", "states"),
          findings.failed() == 1 ? "fails" : "fail",
          Words.count(findings.failures().size(), "cause", "causes"));
    }
    return findings.isComplete()
        ? checked == 1 ? "The one state passes" : "All " + Words.count(checked, "", "states pass")
        : "No failure so far, in " + Words.count(checked, "state", "states");
  }

  private String coverage() {
    long sampled = findings.sampledMoments();
    return String.format(
        Locale.ROOT,
        "The search is %s: it checked %,d of %s%s in %s.%s%s",
        findings.isComplete() ? "complete" : "NOT complete",
        findings.count().checked(),
        Words.count(findings.total(), "state", "states"),
        findings
            .errors()
            .map(errors ->
                String.format(
                    Locale.ROOT, ", and tried %,d of %,d errors,", errors.tried(), errors.total()))
            .orElse(""),
        Words.time(wallNs),
        findings.allRecorded()
            ? ""
            : " There are more, since not every run was recorded to its end.",
        sampled == 0
            ? ""
            : " At %s, more than five writes were in doubt, and the states are a sample of their subsets."
                .formatted(Words.count(sampled, "moment", "moments")));
  }

  private String howToOpen(Cause cause) {
    return out.map(folder ->
            Words.command(
                List.of("fermata", "crash", "--open", folder + ":" + cause.state().name())))
        .orElse(cause.state().name());
  }

  @Override
  public String toText() {
    StringBuilder text = new StringBuilder(headline() + ".\n");
    if (!failsUncut()) {
      text.append(coverage()).append('\n');
    }
    int number = 0;
    for (Failure failure : findings.failures().stream().limit(MOST_IN_TEXT).toList()) {
      Cause cause = failure.cause();
      text.append('\n');
      if (!failsUncut()) {
        text.append(
            "%s. %s (%s)\n"
                .formatted(
                    ++number,
                    cause.kind().title(),
                    Words.count(failure.states(), "state", "states")));
      }
      List<String> lines = cause.judgement().output().lines().toList();
      String said =
          lines.stream()
              .skip(Math.max(0, lines.size() - LINES_IN_TEXT))
              .map(line -> "\n  " + line)
              .collect(Collectors.joining("", lines.isEmpty() ? "." : ":", ""));
      text.append(
          String.join(
                  "\n",
                  cause.account(),
                  cause.remedy(),
                  (out.isPresent() ? "Open it: " : "State: ") + howToOpen(cause),
                  "There " + cause.judgement().describe() + said)
              .indent(3));
    }
    int more = findings.failures().size() - MOST_IN_TEXT;
    if (more > 0) {
      text.append("\nThe report has " + Words.count(more, "more cause.\n", "more causes.\n"));
    }
    if (!passed()) {
      text.append(
          out.map(folder -> "\nThe report is " + folder.resolve("report.html") + "\n")
              .orElse("\nWith --out DIR, there is a report, and a state can be opened.\n"));
    }
    return text.toString();
  }

  @Override
  public Page toPage() {
    Page page = new Page("crash", headline()).code(Words.command(settings.commandText()));
    if (!failsUncut()) {
      page = findings.isComplete() ? page.text(coverage()) : page.warning(coverage());
    }
    page.doubts(warnings);
    CrashReport report = new CrashReport(page, findings, settings.network().nodes());
    int number = 0;
    for (Failure failure : findings.failures()) {
      report.addFailure(++number, failure, howToOpen(failure.cause()));
    }
    report.addRuns();
    return page.heading("The check")
        .code(options.get(CrashOptions.CHECK))
        .text("Linux %s, Fermata %s.".formatted(kernel.version(), Installation.version()));
  }
}
