#include "cold_spell.h"

#include "check.h"

static struct cold_spell after_warm_work(void) {
  struct cold_spell spell = {0};
  cold_spell_warm_ns(&spell, 10000, 1000);
  cold_spell_begin(&spell);
  return spell;
}

TEST(cold_work_is_charged_at_the_earlier_pace_until_the_spell_ends) {
  struct cold_spell spell = after_warm_work();
  EQUAL(cold_spell_warm_ns(&spell, 30000, 500), 5000);
  EQUAL(cold_spell_warm_ns(&spell, 30000, 500), 5000);
  EQUAL(cold_spell_warm_ns(&spell, 30000, 500), 30000);
}

TEST(quick_work_is_never_made_slower_and_leaves_its_rest_to_the_next) {
  struct cold_spell spell = after_warm_work();
  EQUAL(cold_spell_warm_ns(&spell, 400, 100), 400);
  EQUAL(cold_spell_warm_ns(&spell, 9000, 100), 1600);
}

TEST(a_long_copy_is_not_taken_for_cache_misses) {
  struct cold_spell spell = after_warm_work();
  EQUAL(cold_spell_warm_ns(&spell, 100000, 5), 99000);
}

TEST(with_no_earlier_pace_the_measured_time_stands) {
  struct cold_spell spell = {0};
  cold_spell_begin(&spell);
  EQUAL(cold_spell_warm_ns(&spell, 30000, 500), 30000);
}
