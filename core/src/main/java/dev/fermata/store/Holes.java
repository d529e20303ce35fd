package dev.fermata.store;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.Closeable;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;

/** Makes and finds the holes of a sparse file, which Java has no interface for. Linux only. */
final class Holes implements Closeable {
  private static final boolean SUPPORTED =
      System.getProperty("os.name", "").equals("Linux")
          && System.getProperty("os.arch", "").endsWith("64");

  private static final int O_RDWR = 2;
  private static final int O_CLOEXEC = 02000000;
  private static final int PUNCH_HOLE_KEEP_SIZE = 3;
  private static final int SEEK_DATA = 3;
  private static final int SEEK_HOLE = 4;

  /** Four integer arguments cover each of the functions that are called here. */
  private static final class Libc {
    @SuppressWarnings("restricted")
    static final MethodHandle CALL =
        Linker.nativeLinker()
            .downcallHandle(
                FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG));

    static final MemorySegment OPEN = find("open");
    static final MemorySegment CLOSE = find("close");
    static final MemorySegment LSEEK = find("lseek");
    static final MemorySegment FALLOCATE = find("fallocate");

    private static MemorySegment find(String name) {
      return Linker.nativeLinker().defaultLookup().findOrThrow(name);
    }

    static long call(MemorySegment function, long a, long b, long c, long d) {
      try {
        return (long) CALL.invokeExact(function, a, b, c, d);
      } catch (Throwable e) {
        throw new IllegalStateException(e);
      }
    }
  }

  private final int fd;

  Holes(Path file, boolean writable) {
    try (Arena arena = Arena.ofConfined()) {
      long path = arena.allocateFrom(file.toString()).address();
      fd =
          SUPPORTED
              ? (int) Libc.call(Libc.OPEN, path, O_CLOEXEC | (writable ? O_RDWR : 0), 0, 0)
              : -1;
    }
  }

  /** Frees a range, and returns false if this system cannot. */
  boolean punch(long offsetBytes, long lengthBytes) {
    return fd >= 0
        && (int) Libc.call(Libc.FALLOCATE, fd, PUNCH_HOLE_KEEP_SIZE, offsetBytes, lengthBytes) == 0;
  }

  /** Returns an offset, not before the given one, up to which the file surely has no data. */
  long skipHole(long offsetBytes) {
    long data = seek(offsetBytes, SEEK_DATA);
    if (data >= 0) {
      return data;
    }
    // A failure means that only a hole follows, but only where holes can be sought at all.
    return seek(offsetBytes, SEEK_HOLE) == offsetBytes ? Long.MAX_VALUE : offsetBytes;
  }

  private long seek(long offsetBytes, int whence) {
    return fd < 0 ? -1 : Libc.call(Libc.LSEEK, fd, offsetBytes, whence, 0);
  }

  @Override
  public void close() {
    if (fd >= 0) {
      Libc.call(Libc.CLOSE, fd, 0, 0, 0);
    }
  }
}
