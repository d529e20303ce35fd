package dev.fermata.guest;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dev.fermata.model.DeviceModel;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;

/** The memory shared with the clock library. {@code mailbox.h} describes each field. */
final class Mailbox {
  static final int MAX_DISKS = 26;

  enum Question {
    ADVANCE,
    KICK,
    CONTROL,
    IDLE,
    HYPERCALL
  }

  static final int BELL_INPUT = 1;
  static final int BELL_IDLE = 2;
  static final int BELL_STALL = 4;

  private static final long NOW_NS = 0;
  private static final long SKIPPED_NS = 8;
  private static final long USER_RUNS = 16;
  private static final long PTRACE_ERRNO = 24;
  private static final long UNCERTAIN_NS = 32;
  private static final long FORCED_TICKS = 40;
  private static final long TRAP_COST_NS = 48;
  private static final long FLAWS = 56;

  private static final long ASKED = 64;
  private static final long QUESTION = 72;
  private static final long SUBJECT = 80;
  private static final long VALUE = 88;
  private static final long PAYLOAD_BYTES = 96;
  private static final long GUEST_SLEEPS = 104;

  private static final long ANSWERED = 128;
  private static final long RESULT = 136;
  private static final long NEXT_EVENT_NS = 144;
  private static final long ASK_WHEN_IDLE = 152;
  private static final long COMPLETED_DISKS = 160;
  private static final long SIMULATOR_SLEEPS = 168;
  private static final long SPIN = 176;

  private static final long CPU_SPEED = 192;
  private static final long COUNTED = 200;
  private static final long SEED = 208;
  private static final long DOORBELL = 216;

  private static final long INTERRUPT_TAKEN_NS = 256;
  private static final int PAYLOAD = 4096;

  static final int SIZE_BYTES = PAYLOAD + (64 << 10);

  private static final Question[] QUESTIONS = Question.values();
  private static final VarHandle LONG = JAVA_LONG.varHandle();

  private final MemorySegment memory;

  Mailbox(MemorySegment memory, ClockSettings clock) {
    this.memory = memory;
    memory.set(JAVA_DOUBLE, CPU_SPEED, clock.cpuSpeed());
    memory.set(JAVA_LONG, COUNTED, clock.isCounted() ? 1 : 0);
    memory.set(JAVA_LONG, SEED, clock.seed());
    memory.set(JAVA_LONG, NEXT_EVENT_NS, DeviceModel.NEVER);
    for (int disk = 0; disk < MAX_DISKS; disk++) {
      takeInterruptTime(disk);
    }
  }

  long nowNs() {
    return memory.get(JAVA_LONG, NOW_NS);
  }

  long skippedNs() {
    return memory.get(JAVA_LONG, SKIPPED_NS);
  }

  long userRuns() {
    return memory.get(JAVA_LONG, USER_RUNS);
  }

  long ptraceErrno() {
    return memory.get(JAVA_LONG, PTRACE_ERRNO);
  }

  long uncertainNs() {
    return memory.get(JAVA_LONG, UNCERTAIN_NS);
  }

  long forcedTicks() {
    return memory.get(JAVA_LONG, FORCED_TICKS);
  }

  long trapCostNs() {
    return memory.get(JAVA_LONG, TRAP_COST_NS);
  }

  /** Returns a bit for each {@link Flaw} that the library has found so far. */
  long flaws() {
    return memory.get(JAVA_LONG, FLAWS);
  }

  boolean hasQuestion() {
    return (long) LONG.getVolatile(memory, ASKED) != memory.get(JAVA_LONG, ANSWERED);
  }

  /**
   * Says that the simulator is about to sleep. Returns false if a question came and it must not.
   */
  boolean prepareToSleep() {
    LONG.setVolatile(memory, SIMULATOR_SLEEPS, 1L);
    return !hasQuestion() || !take(SIMULATOR_SLEEPS);
  }

  /** Hands the turn back, and returns whether the guest must be woken for it. */
  boolean publishAnswer() {
    LONG.setVolatile(memory, ANSWERED, memory.get(JAVA_LONG, ASKED));
    return take(GUEST_SLEEPS);
  }

  private boolean take(long flag) {
    return (long) LONG.getVolatile(memory, flag) != 0
        && (long) LONG.getAndSet(memory, flag, 0L) != 0;
  }

  void setSpinning(boolean spin) {
    memory.set(JAVA_LONG, SPIN, spin ? 1 : 0);
  }

  Question question() {
    return QUESTIONS[(int) memory.get(JAVA_LONG, QUESTION)];
  }

  int subject() {
    return (int) memory.get(JAVA_LONG, SUBJECT);
  }

  long value() {
    return memory.get(JAVA_LONG, VALUE);
  }

  /** Returns the bytes that a hypercall sent. */
  MemorySegment sent() {
    return memory.asSlice(PAYLOAD, memory.get(JAVA_LONG, PAYLOAD_BYTES));
  }

  /** Returns the space for the bytes that a hypercall receives. */
  MemorySegment replySpace() {
    return memory.asSlice(PAYLOAD);
  }

  void answer(long result, long nextEventNs, boolean askWhenIdle) {
    memory.set(JAVA_LONG, RESULT, result);
    memory.set(JAVA_LONG, NEXT_EVENT_NS, nextEventNs);
    memory.set(JAVA_LONG, ASK_WHEN_IDLE, askWhenIdle ? 1 : 0);
  }

  void requestInterrupt(int disk) {
    memory.set(JAVA_LONG, COMPLETED_DISKS, memory.get(JAVA_LONG, COMPLETED_DISKS) | 1L << disk);
  }

  /** Returns when the driver took the disk's interrupt, or NEVER if not since the last call. */
  long takeInterruptTime(int disk) {
    long at = INTERRUPT_TAKEN_NS + (long) disk * Long.BYTES;
    long takenNs = memory.get(JAVA_LONG, at);
    memory.set(JAVA_LONG, at, DeviceModel.NEVER);
    return takenNs;
  }

  /** Wakes init. Any thread may call this, at any time. */
  void ring(int bell) {
    long _ = (long) LONG.getAndBitwiseOr(memory, DOORBELL, (long) bell);
  }
}
