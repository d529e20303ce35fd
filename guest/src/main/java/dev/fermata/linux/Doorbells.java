package dev.fermata.linux;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.io.EOFException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** Waits on two descriptors, and rings and silences event descriptors, without blocking on any. */
public final class Doorbells {
  public static final int FIRST = 1;
  public static final int SECOND = 2;

  private static final int SYS_READ = 0;
  private static final int SYS_WRITE = 1;
  private static final int SYS_POLL = 7;
  private static final int POLLIN = 1;
  private static final int POLLOUT = 4;

  private final MemorySegment entries = Arena.ofAuto().allocate(JAVA_INT, 4);
  private final MemorySegment count = Arena.ofAuto().allocate(JAVA_LONG);

  /** Returns which of them can be read, or have ended, as bits. */
  public int await(Descriptor first, @Nullable Descriptor second, int timeoutMillis) {
    return poll(first, second, POLLIN, timeoutMillis);
  }

  private int poll(Descriptor first, @Nullable Descriptor second, int event, int timeoutMillis) {
    entries.setAtIndex(JAVA_INT, 0, first.number());
    entries.setAtIndex(JAVA_INT, 1, event);
    entries.setAtIndex(JAVA_INT, 2, second == null ? -1 : second.number());
    entries.setAtIndex(JAVA_INT, 3, event);
    Libc.syscall(SYS_POLL, entries.address(), 2, timeoutMillis);
    return (entries.getAtIndex(JAVA_SHORT, 3) != 0 ? FIRST : 0)
        | (entries.getAtIndex(JAVA_SHORT, 7) != 0 ? SECOND : 0);
  }

  public void ring(Descriptor bell) {
    if (poll(bell, null, POLLOUT, 0) != 0) {
      count.set(JAVA_LONG, 0, 1);
      Libc.syscall(SYS_WRITE, bell.number(), count.address(), Long.BYTES);
    }
  }

  /** Takes the rings of one that can be read. */
  public void silence(Descriptor bell) throws EOFException {
    long result = Libc.syscall(SYS_READ, bell.number(), count.address(), Long.BYTES);
    if (result <= 0 && result != -Libc.EAGAIN) {
      throw new EOFException();
    }
  }
}
