/* Times a stretch of one host task's execution, less any time for which the host ran another. */
#pragma once

#include <stdint.h>
#include <time.h>

struct stopwatch {
  clockid_t cpu_clock;
  int64_t cpu_ns;      /* The latest reading of cpu_clock, */
  int64_t cpu_read_ns; /* and when it was taken. */
  int64_t started_ns;
};

void stopwatch_start(struct stopwatch* watch, clockid_t cpu_clock);
/* This library stopped whatever was running at that host time; what followed is its own cost. */
void stopwatch_note_interruption(int64_t at_ns);

/* The stop is also a start, for a caller that goes straight on. */
int64_t stopwatch_stop(struct stopwatch* watch);
