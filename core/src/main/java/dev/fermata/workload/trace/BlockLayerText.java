package dev.fermata.workload.trace;

import dev.fermata.model.Operation;
import dev.fermata.workload.trace.LineParser.Line;
import org.jspecify.annotations.Nullable;

/** The notation that the kernel's block events have in every tool that prints them. */
final class BlockLayerText {
  private BlockLayerText() {}

  /** Returns the stage that blktrace's letter stands for, or null if it is of no use. */
  static @Nullable Stage stageOf(Fields fields, int field) {
    if (fields.length(field) > 2 || !Character.isLetter(fields.letter(field, 0))) {
      throw fields.wrong(field, "action", "one of blktrace's, such as Q or D");
    }
    return switch (fields.length(field) == 1 ? fields.letter(field, 0) : 0) {
      case 'd' -> Stage.ISSUED;
      case 'q' -> Stage.QUEUED;
      case 'i' -> Stage.INSERTED;
      case 'c' -> Stage.COMPLETED;
      case 'r' -> Stage.REQUEUED;
      case 'a' -> Stage.REMAPPED;
      default -> null;
    };
  }

  /** Reads {@code RWBS [bytes] [(command)] [sector + sectors] ...}, for a record with its stage. */
  static Line readEvent(Fields fields, int rwbs, DeviceNames devices, TraceRecord record) {
    int plus = rwbs + 2;
    while (plus < fields.count() && !fields.is(plus, "+") && fields.letter(plus - 1, 0) != '[') {
      plus++;
    }
    if (!fields.is(plus, "+") || fields.letter(plus - 1, 0) == '[') {
      // A flush has no sectors, nor has a command that is passed through to the drive.
      char operation = fields.letter(rwbs, 0);
      boolean cutShort = plus >= fields.count() && fields.letter(fields.count() - 1, 0) != '[';
      if (cutShort
          && operation != 'f'
          && operation != 'n'
          && fields.lastLetter(fields.count() - 1) != ')') {
        throw fields.wrong(
            fields.count() - 1, "last field", "the end of 'sector + sectors [program]'");
      }
      return readOperation(fields, rwbs, record);
    }
    record.lengthBytes = fields.sectors(plus + 1, "length");
    // Without a length, the sector may be 2^64 - 1.
    record.offsetBytes = record.lengthBytes == 0 ? 0 : fields.sectors(plus - 1, "sector");
    record.byWorker = fields.startsWith(fields.count() - 1, "[kworker");
    if (record.stage == Stage.REMAPPED) { // "<- (major,minor) sector" follows.
      if (fields.letter(plus + 3, 0) != '(' || fields.lastLetter(plus + 4) != ')') {
        return Line.OTHER;
      }
      fields.narrow(plus + 3, 1, fields.length(plus + 3));
      fields.narrow(plus + 4, 0, fields.length(plus + 4) - 1);
      record.upperDevice = devices.of(fields, plus + 3);
    }
    return readOperation(fields, rwbs, record);
  }

  /**
   * Reads the letters for a record that has its length. An F before the operation's letter is a
   * flush; after it, forced unit access.
   */
  static Line readOperation(Fields fields, int rwbs, TraceRecord record) {
    boolean flushes = fields.letter(rwbs, 0) == 'f';
    if (record.lengthBytes == 0) {
      record.operation = Operation.FLUSH;
      return flushes ? Line.RECORD : Line.OTHER;
    }
    int at = flushes ? 1 : 0;
    record.operation =
        switch (fields.letter(rwbs, at)) {
          case 'r' -> Operation.READ;
          case 'w', 'n' -> Operation.WRITE; // With sectors, N is a write of zeros.
          case 'd' -> Operation.DISCARD;
          default -> throw fields.wrong(rwbs, "RWBS field", "a read, write, discard or flush");
        };
    record.flushesFirst = flushes;
    record.forceUnitAccess = fields.letter(rwbs, at + 1) == 'f';
    return Line.RECORD;
  }
}
