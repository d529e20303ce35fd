/* Which stretches of the kernel's code are free, because a real machine would not run them. A
 * stretch lasts from one pause of the clock to the next. */
#pragma once

#include "units.h"

struct waivers {
  bool next; /* The next stretch is free, and so need not be timed. */
  bool all;
  int64_t up_to_ns;
};

void waivers_waive_next(struct waivers* waivers);

/* The same, unless it is too long to be just the upkeep of an address space. */
void waivers_waive_upkeep(struct waivers* waivers);

/* Begins or ends a series of free stretches. */
void waivers_waive_all(struct waivers* waivers, bool all);

/* Ends a stretch. Returns how much of it is to be charged. */
int64_t waivers_apply(struct waivers* waivers, int64_t stretch_ns);
