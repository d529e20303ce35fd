package dev.fermata.linux;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * Pins a thread, and the processes that it then starts, to one CPU that no other run has taken. A
 * claim is a name in the abstract socket namespace, which the host releases however a run ends.
 */
public final class CpuClaim implements AutoCloseable {
  private static final int SYS_SOCKET = 41;
  private static final int SYS_BIND = 49;
  private static final int SYS_SCHED_SETAFFINITY = 203;
  private static final int SYS_SCHED_GETAFFINITY = 204;
  private static final int MASK_BYTES = 1024;

  /** The address family and the NUL that marks an abstract name. */
  private static final int NAME_OFFSET = 3;

  private final Descriptor socket =
      new Descriptor(
          Libc.syscall(
              SYS_SOCKET, Descriptor.AF_UNIX, Descriptor.SOCK_STREAM | Descriptor.O_CLOEXEC, 0));

  private CpuClaim() {}

  /** If every CPU is taken, the thread shares the one that it is on. */
  public static CpuClaim pinCurrentThread() {
    CpuClaim claim = new CpuClaim();
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment mask = arena.allocate(MASK_BYTES, 8);
      Libc.syscall(SYS_SCHED_GETAFFINITY, 0, MASK_BYTES, mask.address());
      IntStream allowed = BitSet.valueOf(mask.toArray(JAVA_BYTE)).stream();
      int current = Math.max(0, (int) Libc.call("sched_getcpu"));
      int chosen =
          IntStream.concat(IntStream.of(current), allowed)
              .filter(cpu -> claim.take(cpu, arena))
              .findFirst()
              .orElse(current);
      mask.fill((byte) 0).set(JAVA_BYTE, chosen / Byte.SIZE, (byte) (1 << (chosen % Byte.SIZE)));
      Libc.syscall(SYS_SCHED_SETAFFINITY, 0, MASK_BYTES, mask.address());
    }
    return claim;
  }

  private boolean take(int cpu, Arena arena) {
    String name = "fermata-cpu-" + cpu;
    MemorySegment address = arena.allocate(NAME_OFFSET + name.length() + 1, 2);
    address.set(JAVA_SHORT, 0, (short) Descriptor.AF_UNIX);
    address.setString(NAME_OFFSET, name);
    return Libc.syscall(SYS_BIND, socket.number(), address.address(), NAME_OFFSET + name.length())
        == 0;
  }

  @Override
  public void close() {
    socket.close();
  }
}
