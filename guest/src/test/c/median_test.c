#include "median.h"

#include "check.h"

TEST(a_median_ignores_hiccups) {
  struct median median = {0};
  const int64_t samples[] = {30, 9000000, 10, 40, 20};
  for (int i = 0; i < 5; i++) median_add(&median, samples[i]);
  EQUAL(median.value, 30);
  EQUAL(median.spread, 40 - 20);
}

TEST(a_median_follows_a_step_once_most_of_its_window_has) {
  struct median median = {0};
  for (int i = 0; i < 100; i++) median_add(&median, 1000);
  for (int i = 0; i < 7; i++) median_add(&median, 3000);
  EQUAL(median.value, 1000);
  median_add(&median, 3000);
  EQUAL(median.value, 3000);
}
