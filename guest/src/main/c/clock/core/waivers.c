#include "waivers.h"

enum { LONGEST_UPKEEP_NS = 1000 };

void waivers_waive_next(struct waivers* waivers) { waivers->next = true; }

void waivers_waive_upkeep(struct waivers* waivers) { waivers->up_to_ns = LONGEST_UPKEEP_NS; }

void waivers_waive_all(struct waivers* waivers, bool all) { waivers->next = waivers->all = all; }

int64_t waivers_apply(struct waivers* waivers, int64_t stretch_ns) {
  bool waived = waivers->next || stretch_ns <= waivers->up_to_ns;
  waivers->up_to_ns = 0;
  waivers->next = waivers->all;
  return waived ? 0 : stretch_ns;
}
