package dev.fermata.trace;

import dev.fermata.input.UserException;
import dev.fermata.model.Operation;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Streams a trace's requests, in any of the formats, compressed or not. */
public final class TraceFile implements Load {
  /** The path that stands for standard input. */
  public static final Path STANDARD_INPUT = Path.of("-");

  private static final int PREVIEW_LINES = 5000;
  private static final long MAX_TRANSFER_BYTES = 4L << 30;

  private final String name;
  private final LineReader lines;
  private final TraceFormat format;
  private final LineParser parser;
  private final Fields fields = new Fields();
  private final Optional<Irregularities> skippedLines;

  private boolean started;
  private long requests;
  private long otherLines;

  /** The operation that waits behind the flush that was just handed out, with its place. */
  private @Nullable Operation afterFlush;

  private long afterFlushOffset;
  private long afterFlushLength;

  /**
   * Opens a trace, and detects its format unless that is given.
   *
   * @param skippedLines where to count bad lines; without it, the first is an error
   */
  public TraceFile(
      Path file,
      Optional<TraceFormat> given,
      Optional<Irregularities> skippedLines,
      Consumer<String> notes) {
    name = file.equals(STANDARD_INPUT) ? "standard input" : file.toString();
    this.skippedLines = skippedLines;
    try {
      lines =
          new LineReader(
              TraceStreams.decode(
                  file.equals(STANDARD_INPUT) ? System.in : Files.newInputStream(file)),
              name);
      format = given.isPresent() ? given.get() : FormatDetection.detect(lines, name, notes);
      parser = previewed(format, lines);
    } catch (IOException e) {
      throw unreadable(name, e);
    }
  }

  private static UserException unreadable(String place, IOException cause) {
    String reason =
        cause instanceof EOFException
            ? "the compressed data ends early"
            : UserException.reason(cause);
    return new UserException(
        "cannot read " + place + ": " + reason + "; check the path, and that the file is whole");
  }

  static UserException noRequests(String name) {
    return new UserException(
        name + " holds no requests; check that it is the trace, and --format if you gave it");
  }

  static LineParser previewed(TraceFormat format, LineReader lines) throws IOException {
    LineParser parser = format.newParser();
    Fields fields = new Fields();
    for (int i = 0; i < PREVIEW_LINES && lines.canLookAhead() && lines.next(fields); i++) {
      parser.preview(fields);
    }
    lines.rewind();
    return parser;
  }

  /** Returns whether the line is blank or a comment, or a heading before the first record. */
  static boolean isPreamble(Fields fields, boolean started, LineParser parser) {
    if (fields.count() == 0 || fields.letter(0, 0) == '%' || fields.is(0, "//")) {
      return true;
    } else if (started || !fields.isHeading()) {
      return false;
    }
    parser.heading(fields);
    return true;
  }

  public TraceFormat format() {
    return format;
  }

  /** Returns how many valid lines were not requests, such as blkparse's other events. */
  public long otherLines() {
    return otherLines;
  }

  @Override
  public boolean next(TraceRecord record) {
    if (afterFlush != null) {
      record.operation = afterFlush;
      record.offsetBytes = afterFlushOffset;
      record.lengthBytes = afterFlushLength;
      afterFlush = null;
      return true;
    }
    try {
      while (lines.next(fields)) {
        if (!isPreamble(fields, started, parser) && parse(record)) {
          requests++;
          return true;
        }
      }
    } catch (IOException e) {
      throw unreadable(name + " after line " + lines.place().substring(name.length() + 1), e);
    }
    if (requests == 0) {
      throw noRequests(name);
    }
    return false;
  }

  private boolean parse(TraceRecord record) {
    started = true;
    try {
      LineParser.Line line = parser.parse(fields, record);
      if (line == LineParser.Line.OTHER) {
        otherLines++;
        return false;
      }
      if (record.operation != Operation.FLUSH) {
        checkLength(record);
      }
      if (line == LineParser.Line.FLUSH_THEN_REQUEST) {
        afterFlush = record.operation;
        afterFlushOffset = record.offsetBytes;
        afterFlushLength = record.lengthBytes;
        record.operation = Operation.FLUSH;
      }
      if (record.operation == Operation.FLUSH) {
        record.offsetBytes = 0;
        record.lengthBytes = 0;
      }
      return true;
    } catch (UserException e) {
      skippedLines
          .orElseThrow(() ->
              new UserException(
                  "%s: not a line of %s: %s; correct it or --format, or give --bad-lines skip"
                      .formatted(place(), format.label(), e.getMessage())))
          .add("bad_lines_skipped", () -> place() + " (" + e.getMessage() + ")");
      return false;
    }
  }

  private static void checkLength(TraceRecord record) {
    if (record.lengthBytes == 0) {
      throw new UserException("its length is 0");
    } else if (record.lengthBytes > MAX_TRANSFER_BYTES && record.operation != Operation.DISCARD) {
      throw new UserException("its length is over the limit of 4GiB");
    }
  }

  @Override
  public boolean isClosedLoop() {
    return parser.isClosedLoop();
  }

  @Override
  public boolean waitsForTimes() {
    return parser.waitsForTimes();
  }

  @Override
  public String place() {
    return lines.place();
  }

  @Override
  public void close() throws IOException {
    lines.close();
  }
}
