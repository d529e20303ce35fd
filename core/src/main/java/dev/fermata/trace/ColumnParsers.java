package dev.fermata.trace;

import dev.fermata.model.Operation;

/** The formats that have one request on each line, in fixed columns. */
final class ColumnParsers {
  private ColumnParsers() {}

  /** DiskSim's validation traces: measured one request at a time, with the pause after each. */
  static final class Validation implements LineParser {
    private long timeNs;
    private long pauseNs;

    @Override
    public Line parse(Fields fields, TraceRecord record) {
      fields.require(6, 6, "R|W word sector sectors service_us gap_us");
      record.operation = LineParser.readOrWrite(fields, 0);
      if (fields.isNumber(1)) {
        throw fields.wrong(1, "second field", "a word, such as Hit");
      }
      record.offsetBytes = fields.sectors(2, "sector");
      record.lengthBytes = fields.sectors(3, "length");
      record.measuredNs = fields.scaled(4, 3, "service time");
      long gapNs = fields.scaled(5, 3, "gap");
      record.timeNs = timeNs;
      record.thinkNs = pauseNs;
      pauseNs = gapNs;
      timeNs += record.measuredNs + gapNs;
      return Line.REQUEST;
    }

    @Override
    public boolean isClosedLoop() {
      return true;
    }
  }

  static LineParser.Line diskSim(Fields fields, TraceRecord record) {
    fields.require(5, 5, "time_ms device sector sectors flags");
    readDiskSimColumns(fields, 6, record);
    int lastDigit = -1;
    for (int i = fields.letter(4, 1) == 'x' ? 2 : 0; i < fields.length(4); i++) {
      lastDigit = Character.digit(fields.letter(4, i), 16);
      if (lastDigit < 0) {
        break;
      }
    }
    if (lastDigit < 0) {
      throw fields.wrong(4, "flags field", "hexadecimal");
    }
    record.operation = lastDigit % 2 == 1 ? Operation.READ : Operation.WRITE;
    return LineParser.Line.REQUEST;
  }

  static LineParser.Line mqSim(Fields fields, TraceRecord record) {
    fields.require(5, 5, "time_ns device sector sectors 1|0");
    readDiskSimColumns(fields, 0, record);
    long type = fields.whole(4, "operation");
    if (type > 1) {
      throw fields.wrong(4, "operation", "1 for a read or 0 for a write");
    }
    record.timeNs = fields.whole(0, "time");
    record.operation = type == 1 ? Operation.READ : Operation.WRITE;
    return LineParser.Line.REQUEST;
  }

  private static void readDiskSimColumns(Fields fields, int timePower, TraceRecord record) {
    record.timeNs = fields.scaled(0, timePower, "time");
    record.device = fields.numberedDevice(1);
    record.offsetBytes = fields.sectors(2, "sector");
    record.lengthBytes = fields.sectors(3, "length");
  }

  /** The Storage Performance Council's format. Further columns are allowed, and mean nothing. */
  static LineParser.Line spc(Fields fields, TraceRecord record) {
    fields.require(5, Integer.MAX_VALUE, "unit,sector,bytes,R|W,time_s");
    record.device = fields.numberedDevice(0);
    record.offsetBytes = fields.sectors(1, "sector");
    record.lengthBytes = fields.whole(2, "length");
    record.operation = LineParser.readOrWrite(fields, 3);
    record.timeNs = fields.scaled(4, 9, "time");
    if (fields.length(3) > 1) { // The spelt-out word in this column is MSR's.
      throw fields.wrong(3, "operation", "R or W");
    }
    return LineParser.Line.REQUEST;
  }

  /** A format whose times are dates. They are made to count from the first. */
  private abstract static class Dated implements LineParser {
    private long firstTicks = -1;

    long sinceFirstNs(Fields fields, int field, long tickNs) {
      long ticks = fields.whole(field, "time");
      firstTicks = firstTicks < 0 ? ticks : firstTicks;
      if (Math.abs(ticks - firstTicks) > Long.MAX_VALUE / 4 / tickNs) {
        throw fields.wrong(field, "time", "within 70 years of the first");
      }
      return (ticks - firstTicks) * tickNs;
    }
  }

  /** Microsoft Research Cambridge: times are Windows file times, in units of 100 ns. */
  static final class Cambridge extends Dated {
    @Override
    public Line parse(Fields fields, TraceRecord record) {
      fields.require(7, 7, "time,host,disk,Read|Write,offset,bytes,response");
      record.device = fields.numberedDevice(2);
      record.operation = LineParser.readOrWrite(fields, 3);
      record.offsetBytes = fields.whole(4, "offset");
      record.lengthBytes = fields.whole(5, "length");
      record.measuredNs = fields.scaled(6, 2, "response time");
      record.timeNs = sinceFirstNs(fields, 0, 100);
      return Line.REQUEST;
    }
  }

  static final class Alibaba extends Dated {
    @Override
    public Line parse(Fields fields, TraceRecord record) {
      fields.require(5, 5, "device,R|W,offset,bytes,time_us");
      record.device = fields.numberedDevice(0);
      record.operation = LineParser.readOrWrite(fields, 1);
      record.offsetBytes = fields.whole(2, "offset");
      record.lengthBytes = fields.whole(3, "length");
      record.timeNs = sinceFirstNs(fields, 4, 1000);
      return Line.REQUEST;
    }
  }
}
