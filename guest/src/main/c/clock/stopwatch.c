#include "stopwatch.h"

#include "host.h"

/* A CPU clock costs a system call and the wall clock does not, so short stretches trust the wall
 * clock. This is also the most of one pre-emption that can reach the guest. */
enum { TRUSTED_NS = 20000 };

static void read_cpu_clock(struct stopwatch* watch) {
  watch->cpu_ns = host_clock_ns(watch->cpu_clock);
  watch->cpu_read_ns = host_ns();
}

void stopwatch_start(struct stopwatch* watch, clockid_t cpu_clock) {
  watch->started_ns = host_ns();
  if (cpu_clock != watch->cpu_clock || watch->started_ns - watch->cpu_read_ns > TRUSTED_NS) {
    watch->cpu_clock = cpu_clock;
    read_cpu_clock(watch);
    watch->started_ns = watch->cpu_read_ns;
  }
}

int64_t stopwatch_stop(struct stopwatch* watch) {
  int64_t elapsed_ns = host_ns() - watch->started_ns;
  if (elapsed_ns <= TRUSTED_NS) return elapsed_ns;
  int64_t before_ns = watch->cpu_ns;
  read_cpu_clock(watch);
  int64_t used_ns = watch->cpu_ns - before_ns;
  return used_ns >= 0 && used_ns < elapsed_ns ? used_ns : elapsed_ns;
}
