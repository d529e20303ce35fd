package dev.fermata.trace;

import dev.fermata.model.Operation;

/** Reads one format's lines. An instance reads one trace, so it may keep state. */
interface LineParser {
  /** What a line turned out to be. */
  enum Line {
    REQUEST,
    /** A request that must be preceded by a flush. */
    FLUSH_THEN_REQUEST,
    /** A valid line that is no request, such as another kind of event or a summary. */
    OTHER
  }

  /**
   * Fills in the record, or throws a {@link UserException} that says what is wrong with the line.
   */
  Line parse(Fields fields, TraceRecord record);

  /** Takes a title or header row that comes before the records. */
  default void heading(Fields fields) {}

  /**
   * Takes each line of the trace's start once before it is read, to settle what the format leaves
   * open.
   */
  default void preview(Fields fields) {}

  default boolean isClosedLoop() {
    return false;
  }

  default boolean waitsForTimes() {
    return false;
  }

  /** Reads R, W, Read or Write. */
  static Operation readOrWrite(Fields fields, int field) {
    if (fields.is(field, "r") || fields.is(field, "read")) {
      return Operation.READ;
    } else if (fields.is(field, "w") || fields.is(field, "write")) {
      return Operation.WRITE;
    }
    throw fields.wrong(field, "operation", "a read or a write");
  }
}
