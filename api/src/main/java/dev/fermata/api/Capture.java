package dev.fermata.api;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.lab.run.Streams;
import dev.fermata.linux.Descriptor;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Optional;

/** A command's streams. It keeps the end of each output, so that memory is bounded. */
final class Capture implements Streams {
  private static final int KEPT_BYTES = 16 << 20;

  private static final class Tail extends ByteArrayOutputStream {
    private long totalBytes;

    synchronized void add(byte[] bytes) {
      totalBytes += bytes.length;
      writeBytes(bytes);
      if (count > KEPT_BYTES / 2 * 3) {
        System.arraycopy(buf, count - KEPT_BYTES, buf, 0, KEPT_BYTES);
        count = KEPT_BYTES;
      }
    }

    synchronized String text() {
      int kept = Math.min(count, KEPT_BYTES);
      return new String(buf, count - kept, kept, UTF_8);
    }

    synchronized boolean isCut() {
      return totalBytes > KEPT_BYTES;
    }
  }

  private final Optional<Descriptor> input;
  private final Optional<OutputStream> copy;
  private final Tail output = new Tail();
  private final Tail error = new Tail();

  Capture(Optional<Descriptor> input, Optional<OutputStream> copy) {
    this.input = input;
    this.copy = copy;
  }

  @Override
  public Optional<Descriptor> input() {
    return input;
  }

  @Override
  public void write(boolean toError, MemorySegment segment) throws IOException {
    byte[] bytes = segment.toArray(JAVA_BYTE);
    (toError ? error : output).add(bytes);
    if (!toError && copy.isPresent()) {
      copy.get().write(bytes);
      copy.get().flush();
    }
  }

  String output() {
    return output.text();
  }

  String errorOutput() {
    return error.text();
  }

  List<String> warnings() {
    return output.isCut() || error.isCut()
        ? List.of(
            "the result keeps only the last 16 MiB of each output; take all of it with copyOutputTo, or write it to a shared directory")
        : List.of();
  }
}
