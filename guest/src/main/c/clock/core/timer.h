/* The kernel's one timer, on the virtual clock: Wu's pseudo timer. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

int64_t timer_due_ns(void);

/* If the timer is due, moves it on to its next period or stops it, and returns true. */
bool timer_expire(void);
