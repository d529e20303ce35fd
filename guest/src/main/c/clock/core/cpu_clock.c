#include "cpu_clock.h"

enum { HANDLER_ENTRY_NS = 300 };

void cpu_clock_start(struct cpu_clock* clock, struct dial* dial, struct speed speed) {
  *clock = (struct cpu_clock){.dial = dial, .speed = speed, .timer.due_ns = NEVER};
}

int64_t cpu_clock_scale(struct cpu_clock* clock, int64_t host_ns) {
  return clock->exempt ? 0 : speed_virtual_ns(&clock->speed, host_ns);
}

int64_t cpu_clock_advance(struct cpu_clock* clock, int64_t ns, int64_t limit_ns) {
  int64_t step_ns = min_ns(ns, max_ns(limit_ns - clock->dial->now_ns, 0));
  clock->dial->now_ns += step_ns;
  return ns - step_ns;
}

void cpu_clock_charge(struct cpu_clock* clock, int64_t ns, int64_t limit_ns) {
  clock->owed_ns += cpu_clock_advance(clock, ns, limit_ns);
}

void cpu_clock_pay(struct cpu_clock* clock, int64_t limit_ns) {
  clock->owed_ns = cpu_clock_advance(clock, clock->owed_ns, limit_ns);
}

void cpu_clock_enter_handler(struct cpu_clock* clock) {
  clock->dial->now_ns += cpu_clock_scale(clock, HANDLER_ENTRY_NS);
}

void cpu_clock_skip_to(struct cpu_clock* clock, int64_t ns) {
  clock->dial->skipped_ns += max_ns(ns - clock->dial->now_ns, 0);
  cpu_clock_spin_to(clock, ns);
}

void cpu_clock_spin_to(struct cpu_clock* clock, int64_t ns) {
  clock->dial->now_ns = max_ns(clock->dial->now_ns, ns);
}

int64_t cpu_clock_host_ns_until(const struct cpu_clock* clock, int64_t ns) {
  return speed_host_ns(&clock->speed, ns - clock->dial->now_ns, NS_PER_SECOND);
}
