package dev.fermata.lab.sweep;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.lab.Observer;
import dev.fermata.lab.run.Streams;
import java.io.Closeable;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;

/** The files stdout and stderr in a run's folder, as a redirected {@code run} would write them. */
final class RunOutput implements Streams, Observer, Closeable {
  private final OutputStream out;
  private final OutputStream err;
  private boolean insideLine;

  RunOutput(Path folder) throws IOException {
    out = new FileOutputStream(folder.resolve("stdout").toFile());
    err = new FileOutputStream(folder.resolve("stderr").toFile());
  }

  @Override
  public synchronized void write(boolean toError, MemorySegment bytes) throws IOException {
    (toError ? err : out).write(bytes.toArray(JAVA_BYTE));
    if (toError && bytes.byteSize() > 0) {
      insideLine = bytes.get(JAVA_BYTE, bytes.byteSize() - 1) != '\n';
    }
  }

  @Override
  public synchronized void note(String message) {
    String line = (insideLine ? "\n" : "") + "fermata: " + message + "\n";
    try {
      write(true, MemorySegment.ofArray(line.getBytes(UTF_8)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() throws IOException {
    try (err) {
      out.close();
    }
  }
}
