#include "timer.h"

#include "../backstop.h"
#include "../clock.h"
#include "../host.h"
#include "../interrupts.h"
#include "../mailbox.h"

static int64_t due_ns = NEVER;
static int64_t period_ns;

int64_t timer_due_ns(void) { return due_ns; }

bool timer_expire(void) {
  if (due_ns > clock_now_ns()) return false;
  due_ns = period_ns ? clock_now_ns() + period_ns : NEVER;
  return true;
}

WRAPPER int timer_create(clockid_t clock, struct sigevent* event, timer_t* timer) {
  if (!mailbox) return HOST(timer_create)(clock, event, timer);
  if (backstop_create() < 0) return -1;
  interrupts_start();
  clock_start();
  return 0;
}

WRAPPER int timer_settime(timer_t timer, int flags, const struct itimerspec* setting,
                          struct itimerspec* old) {
  if (!clock_live) return HOST(timer_settime)(timer, flags, setting, old);
  clock_pause();
  int64_t delay_ns = to_ns(setting->it_value);
  due_ns = delay_ns ? clock_now_ns() + delay_ns : NEVER;
  period_ns = to_ns(setting->it_interval);
  clock_resume_at_once();
  return 0;
}

/* The idle loop asks only whether the timer is still to fire. */
WRAPPER int timer_gettime(timer_t timer, struct itimerspec* setting) {
  if (!clock_live) return HOST(timer_gettime)(timer, setting);
  *setting = (struct itimerspec){.it_value.tv_nsec = due_ns != NEVER};
  return 0;
}
