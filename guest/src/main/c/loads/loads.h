/* Small loads, each of which is mostly one kind of the kernel's work. Calibration times them on the
 * host and in a guest. They are Fermata's own, and none is a program that it is judged on. */
#pragma once

#include <stdbool.h>
#include <time.h>

#include "../clock/core/costs.h"

static inline int64_t loads_read_clock(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec * NS_PER_SECOND + time.tv_nsec;
}

struct load {
  void (*start)(void); /* May be NULL. */
  void (*step)(void);
  int steps; /* In a batch, which should take well under a time slice. */
  int cpus;
  void (*after_batch)(void); /* Is not timed. May be NULL. */
  void (*baseline)(void);    /* A step whose time is taken off. May be NULL. */
};

/* By the cost that each is for. A number that no cost has is all zeros. */
extern const struct load LOADS[COST_KINDS];

/* Makes this the first CPU. Those of a shared host are not equally quick at one time. */
void loads_prefer(int cpu);

/* Moves the caller to the first or the second of the CPUs that it was started on. */
void loads_pin(int which);
int loads_cpus(void);

/* Ends what a load has started. */
void loads_stop(void);
