/* Raises the kernel's interrupts at their virtual times, and skips idle time up to the next one.
 * The clock must be paused for all of these. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

int64_t interrupts_next_due_ns(void);
bool interrupts_are_pending(void);

/* The kernel's handlers run inside this call, on a running clock, unless it has them masked. */
void interrupts_deliver(void);
