package dev.fermata.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A limit on this process's memory, as shared machines set one. scripts/memory-options sizes Java
 * to fit it.
 *
 * @param option the letter that sets it in {@code ulimit}
 */
public record MemoryLimit(char option, long bytes) {
  /** Returns the limit on all mappings, used or not. */
  public static Optional<MemoryLimit> onAddressSpace() {
    return numberAfter("Max address space", "limits").map(bytes -> new MemoryLimit('v', bytes));
  }

  private static Optional<MemoryLimit> onData() {
    return numberAfter("Max data size", "limits").map(bytes -> new MemoryLimit('d', bytes));
  }

  /** Returns how much more can be mapped under a limit on the address space. */
  public long unmappedBytes() {
    return bytes - (numberAfter("VmSize:", "status").orElse(0L) << 10);
  }

  /** Returns it as the shell's command that sets it. */
  public String command() {
    return "ulimit -" + option + " " + (bytes >> 10);
  }

  /** Returns words for a message, such as "Java's heap of 860 MB under ulimit -v 4000000". */
  public static String describeHeap() {
    long heapBytes = Runtime.getRuntime().maxMemory();
    // A limit far above the heap is not what bounds it.
    String limits =
        Stream.concat(onAddressSpace().stream(), onData().stream())
            .filter(limit -> limit.bytes / 5 - (1 << 28) < heapBytes)
            .map(MemoryLimit::command)
            .collect(Collectors.joining(" and "));
    return "Java's heap of "
        + Quantity.SIZE.approximate(heapBytes)
        + (limits.isEmpty() ? "" : " under " + limits);
  }

  /** Returns the message for a failure, if it comes from a lack of memory. */
  public static Optional<String> explain(Throwable failure) {
    Throwable cause = failure;
    for (int depth = 0; cause != null && depth < 16; depth++, cause = cause.getCause()) {
      if (cause instanceof OutOfMemoryError) {
        return Optional.of(
            "out of memory (%s), with %s; use a smaller device or load, or allow more memory"
                .formatted(cause.getMessage(), describeHeap()));
      }
    }
    return Optional.empty();
  }

  private static Optional<Long> numberAfter(String label, String file) {
    List<String> lines;
    try {
      lines = Files.readAllLines(Path.of("/proc/self", file), ISO_8859_1);
    } catch (IOException e) {
      return Optional.empty();
    }
    return lines.stream()
        .filter(line -> line.startsWith(label))
        .map(line -> line.substring(label.length()).strip().split(" ", 2)[0])
        .filter(word -> word.matches("\\d{1,18}"))
        .map(Long::valueOf)
        .findFirst();
  }
}
