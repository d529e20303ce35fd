/* What a clock shows. It stands apart from the clock, so that it can be in shared memory. */
#pragma once

#include "units.h"

struct dial {
  int64_t now_ns;
  int64_t skipped_ns; /* The part of that which was idle. */
};
