#include "host.h"

struct timebase host_timebase = {.wall_ns = host_ns, .cpu_ns = host_clock_ns};
