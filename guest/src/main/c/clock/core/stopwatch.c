#include "stopwatch.h"

/* A CPU clock costs more than the wall clock, so short stretches trust the wall clock. A
 * pre-emption is longer than that, and at most STALE_NS of it can reach the guest. */
enum { TRUSTED_NS = 20000, STALE_NS = 40000, SAMPLE_EVERY = 101 };

static void measure_overhead(struct timebase* base) {
  if (base->starts++ % SAMPLE_EVERY != 0) return;
  int64_t before_ns = base->wall_ns();
  median_add(&base->overhead, base->wall_ns() - before_ns);
}

static void read_cpu_clock(struct stopwatch* watch, const struct timebase* base) {
  watch->cpu_ns = base->cpu_ns(watch->task);
  watch->started_ns = watch->cpu_read_ns = base->wall_ns();
}

void stopwatch_start(struct stopwatch* watch, struct timebase* base, int task) {
  measure_overhead(base);
  watch->started_ns = base->wall_ns();
  if (task != watch->task || watch->started_ns - watch->cpu_read_ns > STALE_NS) {
    watch->task = task;
    read_cpu_clock(watch, base);
  }
}

int64_t stopwatch_stop(struct stopwatch* watch, const struct timebase* base) {
  int64_t now_ns = base->wall_ns();
  int64_t interrupted_ns = base->interrupted_ns;
  bool interrupted = interrupted_ns > watch->started_ns && interrupted_ns < now_ns;
  int64_t elapsed_ns = (interrupted ? interrupted_ns : now_ns) - watch->started_ns;
  watch->started_ns = now_ns;
  if (elapsed_ns > TRUSTED_NS) {
    int64_t before_ns = watch->cpu_ns;
    read_cpu_clock(watch, base);
    int64_t used_ns = watch->cpu_ns - before_ns;
    if (used_ns >= 0 && used_ns < elapsed_ns) elapsed_ns = used_ns;
  }
  return max_ns(elapsed_ns - base->overhead.value, 0);
}
