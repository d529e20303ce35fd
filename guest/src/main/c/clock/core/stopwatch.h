/* Times a stretch of one host task's execution, less any time for which the host ran another. */
#pragma once

#include "median.h"
#include "units.h"

/* What the stopwatches of one CPU share. The caller fills in the two functions. */
struct timebase {
  int64_t (*wall_ns)(void);
  int64_t (*cpu_ns)(int task); /* The CPU time that a task has used. */

  /* When Fermata itself last stopped whatever was running; what followed is its own cost. A signal
   * handler may set this. */
  volatile int64_t interrupted_ns;

  struct median overhead; /* What an empty stretch measures. */
  unsigned starts;
};

struct stopwatch {
  int task;
  int64_t cpu_ns;      /* The latest reading of its CPU time, */
  int64_t cpu_read_ns; /* and when it was taken. */
  int64_t started_ns;
};

void stopwatch_start(struct stopwatch* watch, struct timebase* base, int task);

/* The task has slept for so long, which makes the reading of its CPU time no older. */
static inline void stopwatch_skip(struct stopwatch* watch, int64_t ns) { watch->cpu_read_ns += ns; }

/* The stop is also a start, for a caller that goes straight on. */
int64_t stopwatch_stop(struct stopwatch* watch, const struct timebase* base);
