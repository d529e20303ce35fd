/* Runs guest processes. The kernel resumes one with ptrace and waits for its next trap; here the
 * two become one step, which charges the process's computing to the clock, answers rdtsc and
 * hypercalls on the spot, and delivers the interrupts that have fallen due. */
#include <elf.h>
#include <errno.h>
#include <stdarg.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "backstop.h"
#include "clock.h"
#include "host.h"
#include "hypercalls.h"
#include "interrupts.h"
#include "mailbox.h"
#include "stopwatch.h"
#include "trap_cost.h"
#include "tsc.h"
#include "xsave.h"

enum { SYSTEM_CALL_STOP = SIGTRAP | 0x80, SYSTEM_CALL_BYTES = 2 };

/* The kernel answers this stop by looking for other work, as after a timer interrupt. */
static const int INTERRUPTED = W_STOPCODE(SIGALRM);

/* A resume that the kernel has asked for, and that its waitpid will carry out. */
static pid_t resume_pid;
static enum __ptrace_request resume_request;

/* The registers at the latest trap, kept for the PTRACE_GETREGS that follows it. */
static pid_t registers_pid;
static struct user_regs_struct registers;

static clockid_t cpu_clock_of(pid_t pid) {
  enum { CPUCLOCK_SCHED = 2 }; /* The encoding of clock_getcpuclockid, without its system call. */
  return (clockid_t)(~(unsigned)pid << 3 | CPUCLOCK_SCHED);
}

/* Returns the time that the process took, or -1 with errno set. */
static int64_t run_to_trap(pid_t pid, int* status) {
  static struct stopwatch watch;
  stopwatch_start(&watch, cpu_clock_of(pid));
  if (HOST(ptrace)(resume_request, pid, NULL, NULL) < 0) return -1;
  while (HOST(waitpid)(pid, status, WUNTRACED | __WALL) < 0) {
    if (errno != EINTR) return -1;
  }
  return stopwatch_stop(&watch);
}

/* Has the process take the trap that it is stopped at once more. If something else stops it first,
 * status says so, and the process comes back to this trap later. */
static void time_empty_trap(pid_t pid, enum trap kind, int* status) {
  if (kind == TRAP_SYSTEM_CALL) {
    struct user_regs_struct rewound = registers;
    rewound.rip -= SYSTEM_CALL_BYTES;
    rewound.rax = rewound.orig_rax;
    HOST(ptrace)(PTRACE_SETREGS, pid, NULL, &rewound);
  }
  int expected = *status;
  int64_t empty_ns = run_to_trap(pid, status);
  if (empty_ns >= 0 && *status == expected) trap_cost_add_sample(kind, empty_ns);
}

/* Charges a run to the clock. Returns whether the trap that ended it has been dealt with. */
static bool absorb_trap(pid_t pid, int64_t measured_ns, int* status) {
  if (!WIFSTOPPED(*status) || HOST(ptrace)(PTRACE_GETREGS, pid, NULL, &registers) < 0) return false;
  int stop = WSTOPSIG(*status);
  int tsc_bytes = stop == SIGSEGV ? tsc_instruction_bytes(pid, &registers) : 0;
  enum trap kind = tsc_bytes                  ? TRAP_TSC
                   : stop == SIGSEGV          ? TRAP_PAGE_FAULT
                   : stop == SYSTEM_CALL_STOP ? TRAP_SYSTEM_CALL
                                              : TRAP_INTERRUPT;
  if (resume_request == PTRACE_SYSEMU && trap_cost_wants_sample(kind))
    time_empty_trap(pid, kind, status);
  clock_charge(trap_cost_native_ns(kind, measured_ns));
  if (!WIFSTOPPED(*status) || WSTOPSIG(*status) != stop) return false;

  if (kind == TRAP_TSC) {
    tsc_emulate(&registers, tsc_bytes);
  } else if (kind == TRAP_SYSTEM_CALL && registers.orig_rax == HYPERCALL_NUMBER) {
    hypercalls_answer(pid, &registers);
  } else {
    registers_pid = pid;
    return false;
  }
  HOST(ptrace)(PTRACE_SETREGS, pid, NULL, &registers);
  return true;
}

static pid_t run_process(pid_t pid, int* status) {
  static bool booted;
  if (!booted) {
    booted = true;
    clock_finish_boot();
    tsc_finish_calibration();
  }
  bool exempt = hypercalls_is_exempt(pid);
  clock_set_exempt(exempt);
  mailbox->user_runs += !exempt;
  int64_t measured_ns;
  do {
    /* An interrupt may wake a process that should run before this one. */
    if (backstop_take_interrupted() || interrupts_are_pending()) {
      *status = INTERRUPTED;
      break;
    }
    backstop_watch_process(pid);
    measured_ns = run_to_trap(pid, status);
    backstop_unwatch_process();
    if (measured_ns < 0) return -1;
  } while (absorb_trap(pid, measured_ns, status));
  if (interrupts_are_pending()) interrupts_deliver();
  return pid;
}

WRAPPER pid_t waitpid(pid_t pid, int* status, int options) {
  clock_pause();
  pid_t result;
  if (resume_pid && pid == resume_pid) {
    resume_pid = 0;
    result = run_process(pid, status);
  } else {
    result = HOST(waitpid)(pid, status, options);
  }
  clock_resume();
  return result;
}

/* Called in a child of the kernel, which has its own copy of this library's variables. */
static long become_guest_process(void) {
  long result = HOST(ptrace)(PTRACE_TRACEME, 0, NULL, NULL);
  if (result < 0 && mailbox) mailbox->ptrace_errno = errno;
  if (clock_live) {
    clock_live = false;
    tsc_forbid();
  }
  return result;
}

WRAPPER long ptrace(enum __ptrace_request request, ...) {
  va_list arguments;
  va_start(arguments, request);
  pid_t pid = va_arg(arguments, pid_t);
  void* address = va_arg(arguments, void*);
  void* data = va_arg(arguments, void*);
  va_end(arguments);

  if (request == PTRACE_TRACEME) return become_guest_process();
  if (clock_live && (request == PTRACE_SYSEMU || request == PTRACE_SYSEMU_SINGLESTEP)) {
    resume_request = request;
    resume_pid = pid;
    return 0;
  }
  if (request == PTRACE_GETREGS && pid == registers_pid) {
    *(struct user_regs_struct*)data = registers;
    registers_pid = 0;
    return 0;
  }
  clock_pause();
  long result = request == PTRACE_SETREGSET && address == (void*)NT_X86_XSTATE
                    ? xsave_restore(pid, data)
                    : HOST(ptrace)(request, pid, address, data);
  clock_resume();
  return result;
}

/* The kernel's timer handler sends the current process SIGALRM to make it trap. Interrupts are
 * delivered only while it is stopped, so that would be a trap for nothing. */
WRAPPER int kill(pid_t pid, int signal) {
  if (clock_live && signal == SIGALRM) return 0;
  clock_pause();
  int result = syscall(SYS_kill, pid, signal);
  clock_resume();
  return result;
}
