#include "waivers.h"

#include "check.h"

TEST(a_waiver_covers_one_stretch) {
  struct waivers waivers = {0};
  EQUAL(waivers_apply(&waivers, 1), 1);
  waivers_waive_next(&waivers);
  EQUAL(waivers_apply(&waivers, 90000), 0);
  EQUAL(waivers_apply(&waivers, 40), 40);
}

TEST(upkeep_is_free_up_to_a_microsecond_and_charged_in_full_beyond) {
  struct waivers waivers = {0};
  waivers_waive_upkeep(&waivers);
  EQUAL(waivers_apply(&waivers, 1000), 0);
  EQUAL(waivers_apply(&waivers, 1000), 1000);
  waivers_waive_upkeep(&waivers);
  EQUAL(waivers_apply(&waivers, 1001), 1001);
}

TEST(a_series_is_free_until_it_is_ended) {
  struct waivers waivers = {0};
  waivers_waive_all(&waivers, true);
  EQUAL(waivers_apply(&waivers, 70), 0);
  EQUAL(waivers_apply(&waivers, 70), 0);
  waivers_waive_all(&waivers, false);
  EQUAL(waivers_apply(&waivers, 70), 70);
}
