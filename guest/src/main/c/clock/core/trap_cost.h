/* Separates a process's own computing from the host's cost of switching to it and back. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum trap { TRAP_SYSTEM_CALL, TRAP_PAGE_FAULT, TRAP_TSC, TRAP_INTERRUPT, TRAP_KINDS };

/* Whether this trap should be taken again, with nothing before it, to time an empty one. */
bool trap_cost_wants_sample(enum trap kind);
void trap_cost_add_sample(enum trap kind, int64_t empty_trap_ns);

/* What a run that took measured_ns and ended in such a trap would take on a real machine. */
int64_t trap_cost_native_ns(enum trap kind, int64_t measured_ns);
