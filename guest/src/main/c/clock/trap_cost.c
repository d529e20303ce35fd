#include "trap_cost.h"

enum {
  WINDOW = 15,       /* The cost is the median of this many empty traps, so it follows drift. */
  SAMPLE_EVERY = 37, /* A prime, so as not to keep step with a program's loop. */
  MAX_DEBT_NS = 2000,
};

/* Entering and leaving a real kernel, or for rdtsc the instruction itself. */
static const int64_t NATIVE_NS[TRAP_KINDS] = {
    [TRAP_SYSTEM_CALL] = 100, [TRAP_PAGE_FAULT] = 500, [TRAP_TSC] = 10, [TRAP_INTERRUPT] = 500};

static struct {
  int64_t samples_ns[WINDOW];
  uint64_t samples, traps;
  int64_t cost_ns;
} kinds[TRAP_KINDS];

/* Runs that measured less than an empty trap pay for those that measured more by chance. */
static int64_t debt_ns;

bool trap_cost_wants_sample(enum trap kind) {
  if (kind == TRAP_INTERRUPT) return false;
  return kinds[kind].samples < WINDOW || ++kinds[kind].traps % SAMPLE_EVERY == 0;
}

void trap_cost_add_sample(enum trap kind, int64_t empty_trap_ns) {
  kinds[kind].samples_ns[kinds[kind].samples++ % WINDOW] = empty_trap_ns;
  int count = kinds[kind].samples < WINDOW ? kinds[kind].samples : WINDOW;
  int64_t sorted[WINDOW] = {0};
  for (int i = 0; i < count; i++) {
    int at = i;
    for (; at > 0 && sorted[at - 1] > kinds[kind].samples_ns[i]; at--) sorted[at] = sorted[at - 1];
    sorted[at] = kinds[kind].samples_ns[i];
  }
  kinds[kind].cost_ns = sorted[count / 2];
}

int64_t trap_cost_native_ns(enum trap kind, int64_t measured_ns) {
  /* An interrupt cannot be taken again at will. Like a fault, it stops the process by a signal. */
  int64_t own_ns =
      measured_ns - kinds[kind == TRAP_INTERRUPT ? TRAP_PAGE_FAULT : kind].cost_ns - debt_ns;
  debt_ns = own_ns >= 0 ? 0 : -own_ns < MAX_DEBT_NS ? -own_ns : MAX_DEBT_NS;
  return NATIVE_NS[kind] + (own_ns > 0 ? own_ns : 0);
}
