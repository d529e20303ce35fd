/* The guest CPU's speed, as a multiple of the host's.
 *
 * This is floating point because its rounding is part of a counted run's result: at a speed of 3,
 * exact fractions put a third of the events a nanosecond elsewhere. */
#pragma once

#include "units.h"

struct speed {
  double factor;
  double fraction_ns; /* Carried over, so that short stretches add up. */
};

/* The virtual time that so much computing on the host takes. */
int64_t speed_virtual_ns(struct speed* speed, int64_t host_ns);

/* The reverse, up to a limit. */
int64_t speed_host_ns(const struct speed* speed, int64_t virtual_ns, int64_t most_ns);
