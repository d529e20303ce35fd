/* The clock's core: time, timers and accounting, with no knowledge of a host or a kernel.
 *
 * It is also meant to be compiled into a kernel, once for each CPU. So every file here keeps its
 * state in structs that the caller owns, and uses nothing outside this folder but the compiler's
 * own headers. Only speed.c has floating point. NativeLayoutTest holds all this.
 *
 * A struct starts as zeros, unless it has a function to start it. Nothing here locks. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NEVER INT64_MAX
#define NS_PER_SECOND 1000000000LL

static inline int64_t min_ns(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t max_ns(int64_t a, int64_t b) { return a > b ? a : b; }
