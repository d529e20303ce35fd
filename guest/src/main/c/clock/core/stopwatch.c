#include "stopwatch.h"

#include <stdbool.h>

#include "../host.h"
#include "median.h"

/* A CPU clock costs more than the wall clock, so short stretches trust the wall clock. A
 * pre-emption is longer than that, and at most STALE_NS of it can reach the guest. */
enum { TRUSTED_NS = 20000, STALE_NS = 40000, SAMPLE_EVERY = 101 };

/* What an empty stretch measures. */
static struct median overhead;

static volatile int64_t interrupted_ns;

void stopwatch_note_interruption(int64_t at_ns) { interrupted_ns = at_ns; }

static void measure_overhead(void) {
  static unsigned calls;
  if (calls++ % SAMPLE_EVERY != 0) return;
  int64_t before_ns = host_ns();
  median_add(&overhead, host_ns() - before_ns);
}

static void read_cpu_clock(struct stopwatch* watch) {
  watch->cpu_ns = host_clock_ns(watch->cpu_clock);
  watch->started_ns = watch->cpu_read_ns = host_ns();
}

void stopwatch_start(struct stopwatch* watch, clockid_t cpu_clock) {
  measure_overhead();
  watch->started_ns = host_ns();
  if (cpu_clock != watch->cpu_clock || watch->started_ns - watch->cpu_read_ns > STALE_NS) {
    watch->cpu_clock = cpu_clock;
    read_cpu_clock(watch);
  }
}

int64_t stopwatch_stop(struct stopwatch* watch) {
  int64_t now_ns = host_ns();
  bool interrupted = interrupted_ns > watch->started_ns && interrupted_ns < now_ns;
  int64_t elapsed_ns = (interrupted ? interrupted_ns : now_ns) - watch->started_ns;
  watch->started_ns = now_ns;
  if (elapsed_ns > TRUSTED_NS) {
    int64_t before_ns = watch->cpu_ns;
    read_cpu_clock(watch);
    int64_t used_ns = watch->cpu_ns - before_ns;
    if (used_ns >= 0 && used_ns < elapsed_ns) elapsed_ns = used_ns;
  }
  return elapsed_ns > overhead.value ? elapsed_ns - overhead.value : 0;
}
