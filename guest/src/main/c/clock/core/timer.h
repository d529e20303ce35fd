/* A CPU's one timer, on the virtual clock: Wu's pseudo timer. */
#pragma once

#include "units.h"

struct timer {
  int64_t due_ns;
  int64_t period_ns;
};

/* A delay of 0 stops the timer, and a period of 0 makes it fire once. */
void timer_set(struct timer* timer, int64_t now_ns, int64_t delay_ns, int64_t period_ns);

/* If the timer is due, moves it on to its next period or stops it, and returns true. */
bool timer_expire(struct timer* timer, int64_t now_ns);
