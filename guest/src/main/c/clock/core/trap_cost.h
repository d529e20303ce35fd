/* What a trap is charged. On the measured clock, that separates a process's own computing from the
 * host's cost of switching to it and back. */
#pragma once

#include "median.h"
#include "units.h"

/* Only the built kernel has jumps, which take the place of a signal. */
enum trap { TRAP_SYSTEM_CALL, TRAP_PAGE_FAULT, TRAP_TSC, TRAP_INTERRUPT, TRAP_JUMP, TRAP_KINDS };

struct trap_costs {
  struct median empty[TRAP_KINDS];
  uint64_t traps[TRAP_KINDS];
  int64_t
      debt_ns; /* Runs that measured less than an empty trap pay for those that measured more. */
  int64_t remapping_ns;
  bool after_fault;
};

/* Whether this trap should be taken again, with nothing before it, to time an empty one. */
bool trap_cost_wants_sample(struct trap_costs* costs, enum trap kind);
void trap_cost_add_sample(struct trap_costs* costs, enum trap kind, int64_t empty_trap_ns);

/* What a run that took measured_ns and ended in such a trap would take on a real machine. */
int64_t trap_cost_native_ns(struct trap_costs* costs, enum trap kind, int64_t measured_ns);

/* How far the trap may put that off. What it leaves cold, and what a real kernel would take for it,
 * both grow with its cost on the host. */
int64_t trap_cost_uncertainty_ns(const struct trap_costs* costs, enum trap kind);

/* The charge on the counted clock, whatever came before the trap. */
int64_t trap_cost_counted_ns(enum trap kind);
