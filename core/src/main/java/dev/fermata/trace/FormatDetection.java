package dev.fermata.trace;

import static java.util.Objects.requireNonNull;

import dev.fermata.input.UserException;
import java.io.IOException;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Tells a trace's format by trying each on its first lines. */
final class FormatDetection {
  private static final int SAMPLE_LINES = 200;

  /** No real trace has a mean gap under a microsecond, so smaller times are not nanoseconds. */
  private static final long LEAST_PLAUSIBLE_GAP_NS = 1000;

  private record Trial(TraceFormat format, int lines, int understood, int requests, long spanNs) {}

  private FormatDetection() {}

  static TraceFormat detect(LineReader lines, String name, Consumer<String> notes)
      throws IOException {
    Map<TraceFormat, Trial> trials = new EnumMap<>(TraceFormat.class);
    for (TraceFormat format : TraceFormat.values()) {
      trials.put(format, attempt(format, lines));
    }
    Trial best = Collections.max(trials.values(), Comparator.comparingInt(Trial::understood));
    if (best.lines() == 0) {
      throw TraceFile.noRequests(name);
    } else if (2 * best.understood() < best.lines()) {
      throw new UserException(
          name
              + " is in no format that Fermata knows; give --format to see what is wrong with its lines. The choices are "
              + Stream.of(TraceFormat.values())
                  .map(TraceFormat::label)
                  .collect(Collectors.joining(", ")));
    }
    Trial mqSim = requireNonNull(trials.get(TraceFormat.MQSIM));
    if (mqSim.understood() < best.understood()) {
      return best.format();
    }
    if (requireNonNull(trials.get(TraceFormat.DISKSIM)).understood() < mqSim.understood()) {
      return TraceFormat.MQSIM; // Its times are too large to be milliseconds.
    }
    TraceFormat likelier =
        mqSim.spanNs() >= LEAST_PLAUSIBLE_GAP_NS * Math.max(1, mqSim.requests() - 1)
            ? TraceFormat.MQSIM
            : TraceFormat.DISKSIM;
    notes.accept(
        name
            + " fits both mqsim (times in nanoseconds) and disksim (milliseconds); it is read as "
            + likelier.label()
            + ", going by the gaps between its times. Give --format to be sure");
    return likelier;
  }

  private static Trial attempt(TraceFormat format, LineReader lines) throws IOException {
    LineParser parser = TraceFile.previewed(format, lines);
    Fields fields = new Fields();
    TraceRecord record = new TraceRecord();
    int seen = 0;
    int understood = 0;
    java.util.LongSummaryStatistics times = new java.util.LongSummaryStatistics();
    while (seen < SAMPLE_LINES && lines.canLookAhead() && lines.next(fields)) {
      if (TraceFile.isPreamble(fields, seen > 0, parser)) {
        continue;
      }
      seen++;
      try {
        if (parser.parse(fields, record) != LineParser.Line.OTHER) {
          times.accept(record.timeNs);
        }
        understood++;
      } catch (UserException e) {
        // It counts against this format.
      }
    }
    lines.rewind();
    return new Trial(
        format,
        seen,
        understood,
        (int) times.getCount(),
        times.getCount() == 0 ? 0 : times.getMax() - times.getMin());
  }
}
