#include "timing.h"

#include <stdlib.h>

#include "../clock/core/stopwatch.h"
#include "../common/host.h"
#include "cpus.h"
#include "cycles.h"
#include "hosts.h"
#include "waits.h"

enum { UNCERTAINTY_STEP_NS = 1000 };

static int64_t wall_ns(void) { return cycles_to_ns(cycles_now()); }

/* Only the process that has control is ever asked about. */
static int64_t cpu_ns(int host) {
  (void)host;
  return host_clock_ns(CLOCK_THREAD_CPUTIME_ID);
}

static struct timebase base = {.wall_ns = wall_ns, .cpu_ns = cpu_ns};
static PARKED int pauses = 1;
static int64_t discount_ns;
static long calls_at_start;

void timing_discount(int64_t host_ns) {
  __atomic_fetch_add(&discount_ns, host_ns, __ATOMIC_RELAXED);
}

static void start_watch(void) {
  calls_at_start = *kernel->calls;
  stopwatch_start(&own_host->watch, &base, own_host->index);
  discount_ns = 0;
}

static int64_t stop_watch(void) {
  int64_t ns = stopwatch_stop(&own_host->watch, &base);
  if (!__atomic_load_n(&discount_ns, __ATOMIC_RELAXED)) return ns;
  return max_ns(ns - __atomic_exchange_n(&discount_ns, 0, __ATOMIC_RELAXED), 0);
}

void timing_charge(int64_t host_ns) {
  struct cpu_clock* clock = &cpu->turn->clock;
  if (clock->exempt) return;
  /* With interrupts off, one that falls due is truly late. */
  cpu_clock_charge(clock, cpu_clock_scale(clock, credit_settle_known(&cpu->credit, host_ns)),
                   *kernel->irqs_enabled ? cpu_due_ns() : NEVER);
}

/* While the host is slower or quicker at traps than in its calibration, it is so at other work. */
static int drift_percent(void) {
  static int64_t trap_ns;
  static int percent;
  /* The cost is zero in a resumed guest that faults before it has timed a system call. */
  if (trap_ns != mailbox->trap_cost_ns && mailbox->trap_cost_ns && mailbox->calibrated_trap_ns) {
    trap_ns = mailbox->trap_cost_ns;
    percent = 100 * labs(trap_ns - mailbox->calibrated_trap_ns) / trap_ns;
  }
  return percent;
}

void timing_add_uncertainty(int64_t host_ns, int percent) {
  static int64_t hundredths, drifted_hundredths;
  if (cpu->turn->clock.exempt) return;
  int64_t uncertainty = labs(host_ns) * max_ns(percent, drift_percent());
  hundredths += uncertainty;
  drifted_hundredths += uncertainty - labs(host_ns) * percent;
  if (hundredths < UNCERTAINTY_STEP_NS * 100) return;
  mailbox->uncertain_ns += hundredths / 100 / cpu->turn->clock.speed.factor;
  mailbox->drifted_ns += drifted_hundredths / 100 / cpu->turn->clock.speed.factor;
  hundredths = drifted_hundredths = 0;
}

int64_t timing_count_many(enum cost cost, int64_t count) {
  if (cpu->turn->clock.exempt) return 0;
  mailbox->counts[cost] += count;
  return count * mailbox->costs_ns[cost] / 1000;
}

static void charge_kernel(void) {
  int64_t ns = stop_watch(), calls = *kernel->calls - calls_at_start;
  if (!cpu->turn->clock.exempt) ns = waits_warm_ns(ns, calls);
  ns += timing_count_many(COST_KERNEL_WORK, calls);
  calls_at_start = *kernel->calls;
  timing_add_uncertainty(ns, KERNEL_UNCERTAINTY);
  timing_charge(ns);
}

/* The accounts are not the kernel's work. */
void timing_lap(void) {
  if (mailbox->counted) return;
  charge_kernel();
  own_host->watch.started_ns = wall_ns();
}

void timing_pause(void) {
  if (pauses++ == 0 && !mailbox->counted) charge_kernel();
}

void timing_resume(void) {
  if (--pauses == 0 && !mailbox->counted) start_watch();
}

bool timing_is_paused(void) { return pauses > 0; }

int timing_lift(void) {
  int lifted = pauses;
  pauses = 1;
  timing_resume();
  return lifted;
}

void timing_restore(int lifted) {
  timing_pause();
  pauses = lifted;
}

void timing_begin_run(void) { start_watch(); }

int64_t timing_end_run(uint64_t left_at, uint64_t back_at) {
  own_host->watch.started_ns = cycles_to_ns(left_at);
  base.interrupted_ns = cycles_to_ns(back_at);
  return stop_watch();
}

int64_t timing_count(enum cost cost) {
  if (cpu->turn->clock.exempt) return 0;
  mailbox->counts[cost]++;
  int64_t ns = mailbox->costs_ns[cost];
  timing_add_uncertainty(
      ns, cost == COST_IPI || cost == COST_WAKE ? CROSS_CPU_UNCERTAINTY : CALIBRATION_UNCERTAINTY);
  return ns;
}
