package dev.fermata.trace;

import dev.fermata.input.UserException;
import dev.fermata.model.Operation;

/**
 * fio's I/O log. Version 2 has no times, only waits that each count from the one before; version 3
 * starts every line with microseconds since the run began. Each file is a device.
 */
final class FioLogParser implements LineParser {
  private static final String LAYOUT = "[time_us] file action [offset bytes]";

  private int version;
  private long waitedNs;

  @Override
  public void preview(Fields fields) {
    if (version == 0 && isVersionLine(fields)) {
      version = fields.is(2, "2") ? 2 : 3;
    }
  }

  private static boolean isVersionLine(Fields fields) {
    return fields.is(0, "fio")
        && fields.is(1, "version")
        && (fields.is(2, "2") || fields.is(2, "3"));
  }

  @Override
  public Line parse(Fields fields, TraceRecord record) {
    int last = fields.count() - 1;
    if (isVersionLine(fields)
        || fields.is(last, "add")
        || fields.is(last, "open")
        || fields.is(last, "close")) {
      return Line.OTHER;
    } else if (version == 0) {
      throw new UserException(
          "the log does not start with 'fio version 2 iolog' or 'fio version 3 iolog'");
    }
    int file = version == 3 ? 1 : 0;
    fields.require(file + 4, Integer.MAX_VALUE, LAYOUT);
    int action = last - 2;
    record.offsetBytes = fields.whole(last - 1, "offset");
    record.lengthBytes = fields.whole(last, "length");
    if (fields.is(action, "wait")) {
      waitedNs += fields.scaled(last - 1, 3, "wait");
      return Line.OTHER;
    }
    record.device = fields.name(file, action - 1);
    record.timeNs = version == 3 ? fields.scaled(0, 3, "time") : waitedNs;
    if (fields.is(action, "sync") || fields.is(action, "datasync")) {
      record.operation = Operation.FLUSH;
    } else {
      record.operation =
          fields.is(action, "trim") ? Operation.DISCARD : LineParser.readOrWrite(fields, action);
    }
    return Line.REQUEST;
  }

  @Override
  public boolean isClosedLoop() {
    return version == 2;
  }

  @Override
  public boolean waitsForTimes() {
    return version == 2;
  }
}
