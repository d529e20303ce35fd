/* Runs a program until its next trap. That is a jump to the gate, or else a host signal, whose
 * handler is in the same process and never returns: it goes on with the kernel's stack. */
#pragma once

#include <signal.h>
#include <stdint.h>
#include <sys/user.h>

#include "../clock/core/trap_cost.h"
#include "kernel.h"

/* The signal that ends a run which makes no trap, after a tick of the host's. */
enum { TICK_SIGNAL = SIGPROF };

/* Installs the handlers and the system-call filter, which new host processes inherit. */
void traps_install(void);

/* What each host process must do for itself. */
void traps_prepare_process(void);

/* Returns the host time from the resume to the trap, on the measured clock. The clock must be
 * paused. */
int64_t traps_run(struct user_regs_struct* registers, void* fpu, struct machine_trap* trap);

/* The same for a trap with nothing before it, after a run that left these registers. */
int64_t traps_time_empty(enum trap kind, const struct user_regs_struct* registers, const void* fpu);

/* The latest of those. */
extern struct trap_costs trap_costs;
