/* Runs a guest process until the kernel is needed: charges its computing to the clock, and answers
 * rdtsc and hypercalls on the spot. The clock must be paused. */
#pragma once

#include <stdbool.h>
#include <sys/ptrace.h>
#include <sys/types.h>
#include <sys/user.h>

/* Like ptrace(request, pid) and then waitpid. */
pid_t process_run(pid_t pid, enum __ptrace_request request, int* status);

/* The registers to go with that status. Returns false if the host must be asked. */
bool process_get_registers(pid_t pid, struct user_regs_struct* into);

/* PTRACE_SETREGS. Most system calls change only rax, which is quicker to set alone. */
long process_set_registers(pid_t pid, const struct user_regs_struct* wanted);

/* The kernel is about to do something else with a process. */
void process_forget_registers(void);

/* Whether a stop is by job control, as when all of Fermata is sent SIGSTOP. The kernel would take
 * it for a fatal error. */
bool process_is_job_control(int status);
