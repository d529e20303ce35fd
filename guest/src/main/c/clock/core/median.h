/* The median of the latest samples: it follows drift, and ignores the host's hiccups. */
#pragma once

#include "units.h"

enum { MEDIAN_WINDOW = 15 };

struct median {
  int64_t value;
  int64_t spread; /* Between the quartiles. */
  uint64_t count;
  int64_t samples[MEDIAN_WINDOW];
};

void median_add(struct median* median, int64_t sample);
