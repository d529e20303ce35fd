package dev.fermata.trace;

import dev.fermata.model.Operation;
import dev.fermata.model.Request;
import dev.fermata.stats.RequestLog;
import java.util.List;
import java.util.stream.IntStream;

/** Fermata's own {@code requests.csv}. A header may put the columns in any order. */
final class RequestsCsvParser implements LineParser {
  private static final List<String> COLUMNS = List.of(RequestLog.HEADER.split(",", -1));
  private static final Operation[] OPERATIONS = Operation.values();

  private int[] columns = IntStream.range(0, COLUMNS.size()).toArray();
  private int fieldsNeeded = COLUMNS.size();
  private int fieldsAllowed = Integer.MAX_VALUE;
  private int processColumn = -1;

  @Override
  public void heading(Fields fields) {
    int[] found = COLUMNS.stream().mapToInt(name -> find(fields, name)).toArray();
    if (IntStream.of(found).limit(5).allMatch(field -> field >= 0)) {
      columns = found;
      fieldsNeeded = IntStream.of(found).max().orElseThrow() + 1;
      fieldsAllowed = fields.count();
      processColumn = find(fields, RequestLog.PROCESS_COLUMN);
    }
  }

  private static int find(Fields fields, String name) {
    return IntStream.range(0, fields.count())
        .filter(field -> fields.is(field, name))
        .findFirst()
        .orElse(-1);
  }

  @Override
  public Line parse(Fields fields, TraceRecord record) {
    fields.require(fieldsNeeded, fieldsAllowed, RequestLog.HEADER);
    record.device = fields.numberedDevice(columns[0]);
    record.operation = operation(fields, columns[1]);
    record.offsetBytes = fields.whole(columns[2], "offset");
    record.lengthBytes = fields.whole(columns[3], "length");
    record.timeNs = fields.whole(columns[4], "arrival");
    record.process =
        processColumn >= 0 && processColumn < fields.count()
            ? fields.whole(processColumn, "process")
            : Request.NO_PROCESS;
    record.measuredNs =
        columns[5] < 0
            ? TraceRecord.UNKNOWN
            : Math.max(0, fields.whole(columns[5], "completion") - record.timeNs);
    return Line.REQUEST;
  }

  private static Operation operation(Fields fields, int field) {
    for (Operation operation : OPERATIONS) {
      if (fields.is(field, operation.label())) {
        return operation;
      }
    }
    throw fields.wrong(field, "operation", "read, write, flush or discard");
  }
}
