#include "trap_cost.h"

#include "../clock.h"
#include "../mailbox.h"
#include "median.h"

enum {
  SAMPLE_EVERY = 37, /* A prime, so as not to keep step with a program's loop. */
  MAX_DEBT_NS = 20000,
  QUARTILE_STEP_NS = 10,
  MAX_REMAPPING_NS = 3000,
};

/* Entering and leaving a real kernel, or for rdtsc the instruction itself. */
static const int64_t NATIVE_NS[TRAP_KINDS] = {
    [TRAP_SYSTEM_CALL] = 100, [TRAP_PAGE_FAULT] = 250, [TRAP_TSC] = 10, [TRAP_INTERRUPT] = 0};

static struct median costs[TRAP_KINDS];
static uint64_t traps[TRAP_KINDS];

/* Runs that measured less than an empty trap pay for those that measured more by chance. */
static int64_t debt_ns;
static bool after_fault;

bool trap_cost_wants_sample(enum trap kind) {
  if (kind == TRAP_INTERRUPT) return false;
  return costs[kind].count < MEDIAN_WINDOW || ++traps[kind] % SAMPLE_EVERY == 0;
}

void trap_cost_add_sample(enum trap kind, int64_t empty_trap_ns) {
  median_add(&costs[kind], empty_trap_ns);
  mailbox->trap_cost_ns = costs[TRAP_SYSTEM_CALL].value;
}

/* After a fault the kernel changes the process's mappings on the host, and the process starts
 * slowly. Many such runs do next to nothing before they trap again, so their lower quartile is that
 * cost. */
static int64_t without_remapping(int64_t run_ns) {
  static int64_t quartile_ns;
  if (!after_fault) return run_ns;
  quartile_ns += run_ns > quartile_ns ? QUARTILE_STEP_NS : -3 * QUARTILE_STEP_NS;
  quartile_ns = quartile_ns < 0                  ? 0
                : quartile_ns > MAX_REMAPPING_NS ? MAX_REMAPPING_NS
                                                 : quartile_ns;
  return run_ns - quartile_ns;
}

int64_t trap_cost_native_ns(enum trap kind, int64_t measured_ns) {
  /* An interrupt cannot be taken again at will. Like a fault, it stops the process by a signal. */
  const struct median* cost = &costs[kind == TRAP_INTERRUPT ? TRAP_PAGE_FAULT : kind];
  int64_t own_ns = without_remapping(measured_ns - cost->value) - debt_ns;
  after_fault = kind == TRAP_PAGE_FAULT;
  debt_ns = own_ns >= 0 ? 0 : -own_ns < MAX_DEBT_NS ? -own_ns : MAX_DEBT_NS;
  mailbox->uncertain_ns += clock_scale(2 * NATIVE_NS[kind] + cost->spread / 2);
  return NATIVE_NS[kind] + (own_ns > 0 ? own_ns : 0);
}
