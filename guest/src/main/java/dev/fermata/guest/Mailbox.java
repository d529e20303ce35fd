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

  private static final int NOW_NS = 0;
  private static final int SKIPPED_NS = 8;
  private static final int USER_RUNS = 16;
  private static final int PTRACE_ERRNO = 24;
  private static final int QUESTION = 32;
  private static final int SUBJECT = 40;
  private static final int VALUE = 48;
  private static final int PAYLOAD_BYTES = 56;
  private static final int RESULT = 64;
  private static final int NEXT_EVENT_NS = 72;
  private static final int ASK_WHEN_IDLE = 80;
  private static final int CPU_SPEED = 88;
  private static final int COMPLETED_DISKS = 96;
  private static final int DOORBELL = 104;
  private static final int INTERRUPT_TAKEN_NS = 112;
  private static final int PAYLOAD = 4096;

  static final int SIZE_BYTES = PAYLOAD + (64 << 10);

  private static final Question[] QUESTIONS = Question.values();
  private static final VarHandle LONG = JAVA_LONG.varHandle();

  private final MemorySegment memory;

  Mailbox(MemorySegment memory, double cpuSpeed) {
    this.memory = memory;
    memory.set(JAVA_DOUBLE, CPU_SPEED, cpuSpeed);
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
    long _ = (long) LONG.getAndBitwiseOr(memory, (long) DOORBELL, (long) bell);
  }
}
