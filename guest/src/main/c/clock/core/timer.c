#include "timer.h"

static int64_t after(int64_t now_ns, int64_t delay_ns) {
  return delay_ns && delay_ns < NEVER - now_ns ? now_ns + delay_ns : NEVER;
}

void timer_set(struct timer* timer, int64_t now_ns, int64_t delay_ns, int64_t period_ns) {
  timer->due_ns = after(now_ns, delay_ns);
  timer->period_ns = period_ns;
}

bool timer_expire(struct timer* timer, int64_t now_ns) {
  if (timer->due_ns > now_ns) return false;
  timer->due_ns = after(now_ns, timer->period_ns);
  return true;
}
