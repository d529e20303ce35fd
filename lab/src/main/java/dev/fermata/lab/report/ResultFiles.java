package dev.fermata.lab.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.fermata.config.UserException;
import dev.fermata.guest.Run;
import dev.fermata.lab.summary.Json;
import dev.fermata.result.RequestLog;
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
public final class ResultFiles implements Closeable {
  private static final String TIMELINE = "timeline.json";

  /** What writes one file. */
  public interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  private final @Nullable Path directory;
  private final Map<Path, Closeable> open = new LinkedHashMap<>();

  /** Takes the command's input file, so as not to write over it. */
  public ResultFiles(Optional<Path> out, Optional<Path> input) {
    directory = out.orElse(null);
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

      } catch (IOException e) {
        throw unusable(directory, e);
      }
    }
  }

  /** Returns where alerts are to be added, after removing any earlier run's. */
  public Optional<Path> alerts() {
    return Optional.ofNullable(directory).map(found -> remove(found.resolve("alerts.csv")));
  }

  private static Path remove(Path file) {
    try {
      Files.deleteIfExists(file);
      return file;
    } catch (IOException e) {
      throw unusable(file, e);
    }
  }

  public Run.Logs openRunLogs() {
    if (directory == null) {
      return Run.Logs.NONE;
    }
    Path file = directory.resolve("console.log");
    OutputStream console = create(file);
    open.put(file, console);
    return new Run.Logs(console, openRequestLog(), Optional.of(directory.resolve("requests.csv")));
  }

  public @Nullable RequestLog openRequestLog() {
    if (directory == null) {
      return null;
    }
    // An earlier summary must not outlive the logs that it describes.
    remove(directory.resolve("summary.json"));
    remove(directory.resolve("report.html"));
    remove(directory.resolve(TIMELINE));
    Path file = directory.resolve("requests.csv");
    RequestLog log = new RequestLog(create(file));
    open.put(file, log);
    return log;
  }

  public void writeTimeline(Content timeline) {
    if (directory != null) {
      Path file = directory.resolve(TIMELINE);
      try (OutputStream out = create(file)) {
        timeline.writeTo(out);
      } catch (IOException e) {
        throw unusable(file, e);
      }
    }
  }

  /** Completes the logs and the report first, so that a directory with a summary is whole. */
  public void write(Result result) {
    close();
    if (directory == null) {
      return;
    }
    try {
      result.toPage().writeTo(directory.resolve("report.html"));
    } catch (IOException e) {
      throw unusable(directory.resolve("report.html"), e);
    }
    Path file = directory.resolve("summary.json");
    try {
      Files.write(file, Json.document(result.summary()).getBytes(UTF_8));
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
