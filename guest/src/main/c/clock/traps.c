/* The kernel's ptrace and waitpid. It resumes a process with the one and waits for its next trap
 * with the other; here the two become one step, process_run.
 *
 * The calls around a switch follow each other with none of the guest's work between them, so the
 * clock stays paused from the first to the last. */
#include <elf.h>
#include <errno.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../common/host.h"
#include "../common/identity.h"
#include "../common/mailbox.h"
#include "clock.h"
#include "cpu.h"
#include "guest_ram.h"
#include "pauses.h"
#include "process.h"
#include "task.h"
#include "task_trace.h"
#include "tsc.h"
#include "xsave.h"

/* The latest resume, which for a process's own code is carried out by the waitpid after it. */
static pid_t resume_pid;
static enum __ptrace_request resume_request;

static bool switching;

/* The kernel learns of a fault by running a handler in the process, and then restores its FPU. */
static bool fetching_fault;

static void begin_call(void) {
  if (!switching) clock_pause();
}

static void end_call(bool switch_goes_on) {
  switching = switch_goes_on && clock_live;
  if (!switching) clock_resume();
}

static void finish_boot(void) {
  static bool booted;
  if (booted) return;
  booted = true;
  cpu_finish_boot();
  guest_ram_check();
  task_check();
  mailbox->times_syncs = task_current() != 0;
  task_trace_start();
  tsc_finish_calibration();
  tsc_forbid();
  identity_forbid();
}

static bool runs_own_code(enum __ptrace_request request) {
  return clock_live && (request == PTRACE_SYSEMU || request == PTRACE_SYSEMU_SINGLESTEP);
}

WRAPPER pid_t waitpid(pid_t pid, int* status, int options) {
  begin_call();
  bool resumed = clock_live && pid == resume_pid;
  bool own_code = resumed && runs_own_code(resume_request);
  resume_pid = 0;
  pid_t result;
  if (own_code) {
    finish_boot();
    switching = fetching_fault = false; /* Interrupt handlers may run in there. */
    result = process_run(pid, resume_request, status);
  } else {
    while ((result = HOST(waitpid)(pid, status, options)) > 0 && resumed && status &&
           process_is_job_control(*status)) {
      HOST(ptrace)(PTRACE_CONT, pid, NULL, NULL);
    }
  }
  if (own_code) fetching_fault = result > 0 && *status == W_STOPCODE(SIGSEGV);
  if (resumed && !own_code) uncharged_mark_upkeep(&kernel_uncharged);
  end_call((own_code && result > 0) || fetching_fault);
  return result;
}

/* Called in a child of the kernel, which has its own copy of this library's variables. */
static long become_guest_process(void) {
  long result = HOST(ptrace)(PTRACE_TRACEME, 0, NULL, NULL);
  if (result < 0 && mailbox) mailbox->ptrace_errno = errno;
  guest_ram_leave();
  if (clock_live) {
    clock_live = false;
    tsc_forbid();
    identity_forbid();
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

  begin_call();
  bool resumes = request == PTRACE_CONT || runs_own_code(request);
  bool is_fpu = address == (void*)NT_X86_XSTATE;
  bool goes_on = resumes || request == PTRACE_SETREGS ||
                 (switching && (request == PTRACE_SETREGSET || request == PTRACE_GETREGS));
  if (resumes) {
    resume_request = request;
    resume_pid = pid;
  }
  long result = 0;
  if (request == PTRACE_SETREGSET && is_fpu) {
    result = xsave_restore(pid, data);
  } else if (request == PTRACE_GETREGSET && is_fpu) {
    result = xsave_fetch(pid, data);
  } else if (request == PTRACE_SETREGS) {
    result = process_set_registers(pid, data);
  } else if (!runs_own_code(request) &&
             !(request == PTRACE_GETREGS && process_get_registers(pid, data))) {
    xsave_forget();
    process_forget_registers();
    result = HOST(ptrace)(request, pid, address, data);
  }
  if (request == PTRACE_SETREGSET || request == PTRACE_SETFPREGS) {
    goes_on &= !fetching_fault;
    fetching_fault = false;
  }
  end_call((goes_on || fetching_fault) && result == 0);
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
