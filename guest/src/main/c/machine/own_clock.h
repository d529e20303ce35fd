/* The clock that programs read without a trap: the CPU's time when the program was last resumed,
 * and the cycles since then. Where that will not do, the read traps and is resumed. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "kernel.h"

/* For the kernel's gate. */
long own_clock_read(int clock);
void own_clock_read_counter(void);

/* Prepares for a run, which must trap to read the horizon or later. The clock must be paused. */
void own_clock_prepare(const struct machine_offsets* offsets, int64_t horizon_ns);

/* After a run: the latest time of this CPU's that the program has seen. */
int64_t own_clock_seen_ns(void);

/* Makes the next read trap. */
void own_clock_expire(void);

/* What rdtsc gives at this time of the current CPU's. */
uint64_t own_clock_show_counter(int64_t now_ns);
