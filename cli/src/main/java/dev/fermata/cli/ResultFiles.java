package dev.fermata.cli;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import dev.fermata.guest.Run;
import dev.fermata.input.UserException;
import dev.fermata.stats.RequestLog;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The directory of {@code --out}. With none given, everything is thrown away. */
final class ResultFiles implements Closeable {
  /** The version of summary.json, and of the files beside it. */
  private static final int FORMAT = 1;

  /** Writes the fields of summary.json. */
  interface Fields {
    void writeTo(JsonGenerator json) throws IOException;
  }

  private final @Nullable Path directory;
  private final Map<Path, Closeable> open = new LinkedHashMap<>();

  /** Takes the command's input file, so as not to write over it. */
  ResultFiles(@Nullable Path directory, Optional<Path> input) {
    this.directory = directory;
    if (directory != null) {
      try {
        Files.createDirectories(directory);
        Path requests = directory.resolve("requests.csv");
        if (input.isPresent()
            && Files.exists(requests)
            && Files.exists(input.get())
            && Files.isSameFile(input.get(), requests)) {
          throw new UserException(
              "--out would write over the trace " + input.get() + "; give another directory");
        }
        // An earlier summary must not outlive the logs that it describes.
        Files.deleteIfExists(directory.resolve("summary.json"));
      } catch (IOException e) {
        throw unusable(directory, e);
      }
    }
  }

  Run.Logs openRunLogs() {
    if (directory == null) {
      return Run.Logs.NONE;
    }
    Path file = directory.resolve("console.log");
    OutputStream console = create(file);
    open.put(file, console);
    return new Run.Logs(console, openRequestLog());
  }

  @Nullable RequestLog openRequestLog() {
    if (directory == null) {
      return null;
    }
    Path file = directory.resolve("requests.csv");
    RequestLog log = new RequestLog(create(file));
    open.put(file, log);
    return log;
  }

  /** Completes the logs first, so that a directory with a summary is whole. */
  void writeSummary(Fields fields) {
    close();
    if (directory == null) {
      return;
    }
    Path file = directory.resolve("summary.json");
    JsonFactory factory =
        JsonFactory.builder().enable(StreamWriteFeature.WRITE_BIGDECIMAL_AS_PLAIN).build();
    try (JsonGenerator json = factory.createGenerator(create(file)).useDefaultPrettyPrinter()) {
      json.writeStartObject();
      json.writeNumberField("format", FORMAT);
      fields.writeTo(json);
      json.writeEndObject();
      json.writeRaw('\n');
    } catch (IOException e) {
      throw unusable(file, e);
    }
  }

  private static OutputStream create(Path file) {
    try {
      return Files.newOutputStream(file);
    } catch (IOException e) {
      throw unusable(file, e);
    }
  }

  private static UserException unusable(Path path, IOException cause) {
    return new UserException(
        "cannot write %s: %s; give --out another directory"
            .formatted(path, UserException.reason(cause)));
  }

  @Override
  public void close() {
    for (Path file : List.copyOf(open.keySet())) {
      try {
        requireNonNull(open.remove(file)).close();
      } catch (IOException e) {
        throw unusable(file, e);
      }
    }
  }
}
