/* Turns the host's time into the current CPU's. The clock runs while the kernel does, unless it is
 * paused; it starts paused. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "../clock/core/costs.h"

/* Pauses nest. */
void timing_pause(void);
void timing_resume(void);
bool timing_is_paused(void);

/* Charges the kernel's time so far, and goes on. */
void timing_lap(void);

/* Ends all pauses, and restores them: for a handler that runs within one. */
int timing_lift(void);
void timing_restore(int lifted);

/* A signal handler of the machine's has taken so long from whatever was running. */
void timing_discount(int64_t host_ns);

/* Times a program's run, while the clock is paused. It takes the cycle counter at both ends. */
void timing_begin_run(void);
int64_t timing_end_run(uint64_t left_at, uint64_t back_at);

/* Charges the current CPU so much computing on the host, which may be negative. */
void timing_charge(int64_t host_ns);

/* Counts the event, and returns what this host's calibration adds for it. */
int64_t timing_count(enum cost cost);

/* The same for a cost that goes by the thousand. */
int64_t timing_count_many(enum cost cost, int64_t count);

/* Adds so many hundredths of a time to the estimate of the error. */
void timing_add_uncertainty(int64_t host_ns, int percent);
