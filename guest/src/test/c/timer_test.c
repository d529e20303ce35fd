#include "timer.h"

#include "check.h"

TEST(a_timer_fires_once_at_its_time) {
  struct timer timer;
  timer_set(&timer, 100, 50, 0);
  EQUAL(timer_expire(&timer, 149), false);
  EQUAL(timer_expire(&timer, 150), true);
  EQUAL(timer_expire(&timer, 1000000), false);
}

TEST(a_late_periodic_timer_fires_once_and_counts_from_then) {
  struct timer timer;
  timer_set(&timer, 0, 10, 100);
  EQUAL(timer_expire(&timer, 450), true);
  EQUAL(timer_expire(&timer, 450), false);
  EQUAL(timer.due_ns, 550);
}

TEST(a_delay_of_zero_stops_a_timer) {
  struct timer timer;
  timer_set(&timer, 0, 10, 10);
  timer_set(&timer, 5, 0, 10);
  EQUAL(timer.due_ns, NEVER);
}

TEST(a_delay_past_the_end_of_time_never_comes) {
  struct timer timer;
  timer_set(&timer, 1000, INT64_MAX - 10, 0);
  EQUAL(timer.due_ns, NEVER);
}
