package dev.fermata.trace;

import dev.fermata.input.ValueType;
import dev.fermata.input.ValueTypes;
import java.util.function.Supplier;

/** The values of {@code --format}. A new format is one parser and one line here. */
public enum TraceFormat {
  DISKSIM_VALIDATE(ColumnParsers.Validation::new),
  DISKSIM(() -> ColumnParsers::diskSim),
  MQSIM(() -> ColumnParsers::mqSim),
  BLKPARSE(BlkparseParser::new),
  FIO(FioLogParser::new),
  SPC(() -> ColumnParsers::spc),
  MSR(ColumnParsers.Cambridge::new),
  ALIBABA(ColumnParsers.Alibaba::new),
  CSV(RequestsCsvParser::new);

  public static final ValueType<TraceFormat> TYPE = ValueTypes.choice("format", TraceFormat.class);

  @SuppressWarnings("ImmutableEnumChecker") // The suppliers hold no state.
  private final Supplier<LineParser> parsers;

  TraceFormat(Supplier<LineParser> parsers) {
    this.parsers = parsers;
  }

  LineParser newParser() {
    return parsers.get();
  }

  public String label() {
    return TYPE.format(this);
  }
}
