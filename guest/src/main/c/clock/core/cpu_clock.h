/* One CPU's virtual clock, Wu's pseudo counter: running time divided by the CPU's speed, plus
 * skipped time.
 *
 * Code cannot be stopped at an exact instant, so it runs a little past an interrupt. The clock
 * does not: it waits at the interrupt's time, and the rest is charged after the handler. Below,
 * limit_ns is that time, or NEVER where the clock is not to wait. */
#pragma once

#include "dial.h"
#include "speed.h"
#include "timer.h"
#include "units.h"

struct cpu_clock {
  struct dial* dial;
  struct speed speed;
  struct timer timer;
  int64_t owed_ns; /* Computing that has been done, and that the dial does not show yet. */
  bool exempt;     /* Computing is free: the CPU is doing Fermata's work and not the user's. */
};

/* The clock goes on from what the dial shows, with its timer stopped. */
void cpu_clock_start(struct cpu_clock* clock, struct dial* dial, struct speed speed);

/* The time of the next interrupt, given that of the next one from outside the CPU. */
static inline int64_t cpu_clock_next_due_ns(const struct cpu_clock* clock, int64_t event_ns) {
  return min_ns(clock->timer.due_ns, event_ns);
}

/* The virtual time that so much computing on the host takes. */
int64_t cpu_clock_scale(struct cpu_clock* clock, int64_t host_ns);

/* Moves the clock on, but not past the limit. Returns what is left. */
int64_t cpu_clock_advance(struct cpu_clock* clock, int64_t ns, int64_t limit_ns);

/* The same, and owes the rest. */
void cpu_clock_charge(struct cpu_clock* clock, int64_t ns, int64_t limit_ns);

/* Moves the clock on by what is owed, as far as the limit allows. */
void cpu_clock_pay(struct cpu_clock* clock, int64_t limit_ns);

/* Charges what a real CPU takes to enter a handler. No other interrupt holds that up. */
void cpu_clock_enter_handler(struct cpu_clock* clock);

/* Moves the clock on to a time, if that is still to come: as idle time, or as busy. */
void cpu_clock_skip_to(struct cpu_clock* clock, int64_t ns);
void cpu_clock_spin_to(struct cpu_clock* clock, int64_t ns);

/* How long the host must compute until the clock reads ns, or a second if that is less. */
int64_t cpu_clock_host_ns_until(const struct cpu_clock* clock, int64_t ns);
