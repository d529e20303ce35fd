package dev.fermata.trace;

import dev.fermata.model.Operation;
import dev.fermata.model.Request;
import java.util.regex.Pattern;

/**
 * blkparse's default output: {@code major,minor cpu sequence seconds pid action RWBS sector +
 * count}.
 *
 * <p>A request shows up in several events. Those replayed are D, its issue to the driver after
 * merging, or in a trace that starts without any, Q.
 */
final class BlkparseParser implements LineParser {
  private static final String LAYOUT =
      "major,minor cpu sequence time_s pid action RWBS sector + sectors";
  private static final int PID = 5;
  private static final int ACTION = 6;
  private static final int FLAGS = 7;
  private static final int SECTOR = 8;

  /** How the lines of blkparse's summary start. */
  private static final Pattern SUMMARY =
      Pattern.compile(
          "(?i)cpu\\d+|total|reads?|writes?|pc|io|timer|throughput|events|skips:|input|bad|.*:");

  private static final int QUEUED_SLOTS = 1 << 16;

  private String action = "q";

  /**
   * Who queued each recent sector. Another process, or an interrupt, may be the one to issue it.
   */
  private final long[] queuedSectors = new long[QUEUED_SLOTS];

  private final long[] queuedBy = new long[QUEUED_SLOTS];

  @Override
  public void preview(Fields fields) {
    action = fields.is(ACTION, "d") ? "d" : action;
  }

  @Override
  public Line parse(Fields fields, TraceRecord record) {
    if (!fields.isNumber(0)
        && (SUMMARY.matcher(fields.text(0)).matches()
            || (fields.count() == 2 && fields.letter(1, 0) == '('))) {
      return Line.OTHER;
    }
    fields.require(FLAGS + 1, Integer.MAX_VALUE, LAYOUT);
    fields.whole(0, "major number");
    fields.whole(1, "minor number");
    record.timeNs = fields.scaled(4, 9, "time");
    if (fields.length(ACTION) > 2 || !Character.isLetter(fields.letter(ACTION, 0))) {
      throw fields.wrong(ACTION, "action", "one of blktrace's, such as Q or D");
    } else if (!fields.is(ACTION, action) && !fields.is(ACTION, "q")) {
      return Line.OTHER;
    }
    record.process = processOf(fields);
    if (!fields.is(ACTION, action)) {
      return Line.OTHER;
    }
    record.device = fields.name(0, 1);
    // An F before the operation's letter is a flush; after it, forced unit access.
    boolean flushes = fields.letter(FLAGS, 0) == 'f';
    char operation = fields.letter(FLAGS, flushes ? 1 : 0);
    boolean hasSectors =
        fields.is(SECTOR + 1, "+")
            && fields.count() > SECTOR + 2
            && fields.whole(SECTOR + 2, "length") > 0;
    if (!hasSectors) {
      record.operation = Operation.FLUSH;
      return flushes ? Line.REQUEST : withoutSectors(fields, operation);
    }
    record.offsetBytes = fields.sectors(SECTOR, "sector");
    record.lengthBytes = fields.sectors(SECTOR + 2, "length");
    record.forceUnitAccess = fields.letter(FLAGS, flushes ? 2 : 1) == 'f';
    switch (operation) {
      case 'r' -> record.operation = Operation.READ;
      case 'w', 'n' -> record.operation = Operation.WRITE; // With sectors, N is a write of zeros.
      case 'd' -> record.operation = Operation.DISCARD;
      default -> throw fields.wrong(FLAGS, "RWBS field", "a read, write, discard or flush");
    }
    return flushes ? Line.FLUSH_THEN_REQUEST : Line.REQUEST;
  }

  private long processOf(Fields fields) {
    long pid = fields.whole(PID, "process id");
    if (!fields.is(SECTOR + 1, "+") || !fields.isNumber(SECTOR)) {
      return pid;
    }
    long sector = fields.whole(SECTOR, "sector");
    int slot = (int) ((sector * 0x9e3779b97f4a7c15L) >>> 48);
    if (fields.is(ACTION, "q")) {
      queuedSectors[slot] = sector + 1;
      queuedBy[slot] = isWorker(fields) ? Request.NO_PROCESS : pid;
    }
    return queuedSectors[slot] == sector + 1 ? queuedBy[slot] : pid;
  }

  private static boolean isWorker(Fields fields) {
    return fields.count() > SECTOR + 3
        && fields.letter(SECTOR + 3, 1) == 'k'
        && fields.text(SECTOR + 3).startsWith("[kworker");
  }

  /** Commands passed through to the drive have a byte count and their own bytes instead. */
  private static Line withoutSectors(Fields fields, char operation) {
    boolean cutShort =
        fields.count() <= SECTOR + 2
            && fields.letter(fields.count() - 1, 0) != '['
            && fields.letter(fields.count() - 1, 0) != '(';
    if (cutShort && operation != 'n') {
      fields.require(SECTOR + 3, Integer.MAX_VALUE, LAYOUT);
    }
    return Line.OTHER;
  }
}
