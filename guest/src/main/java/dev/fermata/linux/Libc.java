package dev.fermata.linux;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.Arrays;

/**
 * Calls libc. Every function used here takes and returns only integers and pointers, so one handle
 * serves them all; linking a handle for each would add to every run's start-up.
 */
@SuppressWarnings("restricted")
public final class Libc {
  /** The whole address space, for memory whose bounds the caller has checked. */
  public static final MemorySegment MEMORY = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

  static final int EINTR = 4;
  static final int EAGAIN = 11;

  private static final MethodHandle CALL =
      Linker.nativeLinker()
          .downcallHandle(
              FunctionDescriptor.of(
                  JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG,
                  JAVA_LONG),
              Linker.Option.captureCallState("errno"));

  private static final MemorySegment SYSCALL = find("syscall");

  private static final ThreadLocal<MemorySegment> ERRNO =
      ThreadLocal.withInitial(() -> Arena.ofAuto().allocate(Linker.Option.captureStateLayout()));

  private Libc() {}

  /** Calls a function by name. */
  static long call(String function, long... arguments) {
    long[] a = Arrays.copyOf(arguments, 6);
    return invoke(find(function), a[0], a[1], a[2], a[3], a[4], a[5], 0);
  }

  /** Makes a system call, again if a signal interrupts it. A failure is the negated errno. */
  static long syscall(int number, long a, long b, long c, long d, long e, long f) {
    long result;
    do {
      result = invoke(SYSCALL, number, a, b, c, d, e, f);
      result = result == -1 ? -ERRNO.get().get(JAVA_INT, 0) : result;
    } while (result == -EINTR);
    return result;
  }

  static long syscall(int number, long a, long b, long c) {
    return syscall(number, a, b, c, 0, 0, 0);
  }

  /** Returns a system call's result, or throws if it failed. */
  static long checked(String attempt, long result) throws IOException {
    if (result < 0) {
      throw new IOException(attempt + ": " + describe(-result));
    }
    return result;
  }

  /** Returns the text for an errno. */
  public static String describe(long errno) {
    return MEMORY.getString(call("strerror", errno));
  }

  private static MemorySegment find(String function) {
    return Linker.nativeLinker().defaultLookup().findOrThrow(function);
  }

  private static long invoke(
      MemorySegment function, long a, long b, long c, long d, long e, long f, long g) {
    try {
      return (long) CALL.invokeExact(function, ERRNO.get(), a, b, c, d, e, f, g);
    } catch (Throwable impossible) {
      throw new IllegalStateException(impossible);
    }
  }
}
