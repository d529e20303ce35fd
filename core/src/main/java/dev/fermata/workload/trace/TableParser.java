package dev.fermata.workload.trace;

import dev.fermata.config.UserException;
import dev.fermata.model.Operation;
import dev.fermata.model.Request;
import dev.fermata.workload.trace.Column.Role;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Any table with a request on each line, by {@code --columns} or else by its header. */
final class TableParser implements LineParser {
  private final Reading reading;
  private final boolean isGiven;

  private List<Column> columns = List.of();
  private String layout = "";
  private Fields.Syntax syntax = Fields.Syntax.LOOSE;
  private int leastFields;
  private int mostFields;
  private int time;
  private int op;
  private int offset;
  private int length;
  private int device;
  private int response;
  private int pid;
  private DateColumn times = new DateColumn(Unit.UNSTATED);
  private Unit opUnit = Unit.UNSTATED;
  private Unit offsetUnit = Unit.UNSTATED;
  private Unit lengthUnit = Unit.UNSTATED;
  private Unit responseUnit = Unit.UNSTATED;

  TableParser(Reading reading) {
    this.reading = reading;
    isGiven = !reading.options().columns().isEmpty();
  }

  @Override
  public void prepare(Sample sample) {
    if (sample.lines().isEmpty()) {
      throw TraceFile.noRequests(reading);
    }
    columns = isGiven ? givenColumns(sample) : namedColumns(sample.header());
    layout = Column.join(columns);
    time = Column.indexOf(columns, Role.TIME);
    op = Column.indexOf(columns, Role.OP);
    offset = Column.indexOf(columns, Role.OFFSET);
    length = Column.indexOf(columns, Role.LENGTH);
    device = Column.indexOf(columns, Role.DEVICE);
    response = Column.indexOf(columns, Role.RESPONSE);
    pid = Column.indexOf(columns, Role.PID);
    leastFields = IntStream.of(time, op, offset, length, device).max().orElseThrow() + 1;
    settleSyntax(sample);
    settleTimes(sample);
    opUnit = opUnit(sample);
    offsetUnit = sizeUnit(sample, offset);
    lengthUnit = sizeUnit(sample, length);
  }

  private List<Column> givenColumns(Sample sample) {
    List<Column> given = reading.options().columns();
    Optional<Header> header = sample.header();
    header
        .flatMap(row -> row.contradiction(given))
        .ifPresent(where -> reading.warn("has a header that " + where + "; --columns is followed"));
    // The header still tells the units that the option leaves out.
    List<Column> named = header.map(Header::columns).orElse(List.of());
    return IntStream.range(0, given.size())
        .mapToObj(i ->
            i < named.size()
                    && named.get(i).role() == given.get(i).role()
                    && (given.get(i).role() != Role.TIME || reading.options().timeUnit().isEmpty())
                ? new Column(given.get(i).role(), given.get(i).unit().or(named.get(i).unit()))
                : given.get(i))
        .toList();
  }

  private List<Column> namedColumns(Optional<Header> row) {
    Header header =
        row.orElseThrow(() -> reading.refusal("has no header; name its fields with --columns"));
    List<Column> named = header.columns();
    for (Role role : Role.values()) {
      long count = named.stream().filter(column -> column.role() == role).count();
      boolean matters = role != Role.PASSED_OVER && role != Role.RESPONSE && role != Role.PID;
      if ((count == 0 && Column.NEEDED.contains(role)) || (count > 1 && matters)) {
        throw reading.refusal(
            "has the header %s, in which %s column is plainly the %s; name the fields with --columns, starting from %s"
                .formatted(
                    header.quoted(),
                    count == 0 ? "no" : "more than one",
                    role.label(),
                    Column.join(named)));
      }
    }
    String unknown =
        IntStream.range(0, named.size())
            .filter(header::isUnknown)
            .mapToObj(i -> UserException.quote(header.names().get(i)))
            .collect(Collectors.joining(", "));
    if (!header.has(Role.TIME)
        && named.stream().anyMatch(column -> column.role() == Role.PASSED_OVER)) {
      throw reading.refusal(
          "has the header %s, in which no column is plainly the time of arrival; name the fields with --columns, starting from %s"
              .formatted(header.quoted(), Column.join(named)));
    } else if (!unknown.isEmpty()) {
      reading.warn(
          "has columns that are passed over: " + unknown + "; --columns names any that matter");
    }
    return named;
  }

  /** One mark is the separator if that gives the right number of fields. They may have spaces. */
  private void settleSyntax(Sample sample) {
    Fields.Syntax marked = Header.syntaxOf(sample.lines().getFirst());
    boolean fits =
        sample.mostly(marked, row -> row.count() >= leastFields && row.count() <= columns.size());
    syntax = fits ? marked : Fields.Syntax.LOOSE;
    mostFields = columns.size();
    if (isGiven && !fits) { // The option may stop after the last field of use.
      syntax =
          sample.mostly(marked, row -> row.count() >= leastFields && row.isNumber(offset))
              ? marked
              : syntax;
      int widest = sample.rows(syntax).stream().mapToInt(Fields::count).max().orElseThrow();
      if (sample.mostly(syntax, row -> row.count() > columns.size())) {
        reading.warn(
            "has more fields than the "
                + columns.size()
                + " of --columns; the rest are passed over");
        mostFields = widest;
      }
    }
  }

  private void settleTimes(Sample sample) {
    Unit option = reading.timeUnitOr(Unit.UNSTATED);
    Unit stated = time < 0 ? Unit.UNSTATED : columns.get(time).unit();
    Unit unit = isGiven ? stated.or(option) : option.or(stated);
    Unit statedResponse = response < 0 ? Unit.UNSTATED : columns.get(response).unit();
    responseUnit = isGiven ? statedResponse.or(option).or(unit) : statedResponse;
    boolean isForResponse = isGiven && response >= 0 && statedResponse == Unit.UNSTATED;
    if (option != Unit.UNSTATED && option != stated && (time < 0 || stated != Unit.UNSTATED)) {
      if (!isGiven && time >= 0) {
        reading.warn(
            "has a header that gives its times in " + stated.label() + "; --time-unit is followed");
      } else if (!isForResponse) {
        throw reading.refusal(
            "is read as " + layout + ", so --time-unit has no effect; leave it out");
      }
    }
    if (time < 0) {
      reading.warn(
          "has no times, so each request follows another's completion, unless the loop is open");
    } else if (sample.mostly(syntax, row -> DateColumn.isClock(row, time))) {
      times = clockTimes(reading);
    } else if (sample.rows(syntax).stream().noneMatch(row -> row.isNumber(time))
        && sample.mostly(syntax, row -> row.count() >= leastFields)) {
      throw reading.refusal(
          "has times such as %s; write them as numbers, or like 2025-03-03T09:15:02.5"
              .formatted(UserException.quote(sample.rows(syntax).getFirst().text(time))));
    } else if (unit == Unit.UNSTATED) {
      String hint =
          Unit.all(Unit.Measure.TIME).stream()
              .filter(guess -> sample.mostly(syntax, row -> DateColumn.isRecent(row, time, guess)))
              .map(guess -> ". In " + guess.label() + " since 1970, they are dates of this century")
              .findFirst()
              .orElse("");
      throw reading.refusal(
          "does not say what unit its times are in; give --time-unit s, ms, us or ns" + hint);
    } else {
      times = new DateColumn(unit);
    }
    if (isGiven && response >= 0 && responseUnit == Unit.UNSTATED) {
      throw reading.refusal(
          "does not say what unit its response times are in; write such as response:us in --columns");
    }
  }

  static DateColumn clockTimes(Reading reading) {
    if (reading.options().timeUnit().isPresent()) {
      throw reading.refusal("has times of day, so --time-unit has no effect; leave it out");
    }
    return new DateColumn(Unit.UNSTATED);
  }

  /** Formats differ on whether 0 is a read or a write, so that is never guessed. */
  private Unit opUnit(Sample sample) {
    if (columns.get(op).unit() != Unit.UNSTATED) {
      return columns.get(op).unit();
    } else if (sample.mostly(
        syntax, row -> row.length(op) > 1 && OperationColumn.ofScsi(row.hexadecimal(op)) != null)) {
      return Unit.SCSI;
    } else if (sample.mostly(syntax, row -> row.isNumber(op))) {
      throw reading.refusal(
          "has numbers for its operations; say what they mean with op:read=0, op:read=1 or op:scsi in --columns "
              + layout);
    }
    return Unit.UNSTATED;
  }

  /** A size without a unit is in bytes, if its numbers bear that out. */
  private Unit sizeUnit(Sample sample, int column) {
    Column named = columns.get(column);
    if (named.unit() == Unit.UNSTATED && !sample.looksLikeBytes(syntax, column)) {
      String doubt =
          "has %1$ss that are not multiples of 512, so they may not be bytes; write %1$s:sectors or %1$s:bytes in --columns %2$s"
              .formatted(named.role().label(), layout);
      if (!isGiven) {
        throw reading.refusal(doubt);
      }
      reading.warn(doubt);
    }
    return named.unit().or(Unit.BYTES);
  }

  @Override
  public Line parse(Fields fields, TraceRecord record) {
    fields.require(leastFields, mostFields, layout);
    record.lengthBytes =
        fields.length(length) == 0 ? 0 : fields.bytes(length, lengthUnit, "length");
    if (OperationColumn.read(fields, op, opUnit, record, reading) == Line.DROPPED) {
      return Line.DROPPED;
    } else if (record.operation != Operation.FLUSH) {
      record.offsetBytes = fields.bytes(offset, offsetUnit, "offset");
    }
    if (device >= 0) {
      record.device = fields.name(device, device);
    }
    if (pid >= 0) {
      record.process = fields.wholeOr(pid, Request.NO_PROCESS);
    }
    if (responseUnit != Unit.UNSTATED && response >= 0 && fields.isNumber(response)) {
      record.measuredNs = fields.nanoseconds(response, responseUnit, "response time");
    }
    if (time >= 0) {
      record.timeNs = times.nanoseconds(fields, time);
    }
    return Line.RECORD;
  }

  @Override
  public Fields.Syntax syntax() {
    return syntax;
  }

  @Override
  public Timing timing() {
    return time < 0 ? Timing.CLOSED : Timing.FROM_EARLIEST;
  }
}
