#include "median.h"

void median_add(struct median* median, int64_t sample) {
  median->samples[median->count++ % MEDIAN_WINDOW] = sample;
  int count = median->count < MEDIAN_WINDOW ? median->count : MEDIAN_WINDOW;
  int64_t sorted[MEDIAN_WINDOW] = {0};
  for (int i = 0; i < count; i++) {
    int at = i;
    for (; at > 0 && sorted[at - 1] > median->samples[i]; at--) sorted[at] = sorted[at - 1];
    sorted[at] = median->samples[i];
  }
  median->value = sorted[count / 2];
  median->spread = sorted[count * 3 / 4] - sorted[count / 4];
}
