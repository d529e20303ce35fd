/* The counted clock (Wu 2016, section 6.2.4): time moves only by these charges and by idle
 * skipping, so that a run does not depend on the host. docs/clock.md lists them for users. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

enum {
  COUNTED_SYSTEM_CALL_NS = 1000,
  COUNTED_PAGE_FAULT_NS = 1000,
  COUNTED_TSC_NS = 100,
  COUNTED_CLOCK_READ_NS = 100,        /* By the kernel. */
  COUNTED_EPOCH_SECONDS = 2082758400, /* 2036: later than the host's files, as make expects. */
};

/* Code that spins without a trap would stop this clock for ever. When it has used much CPU time it
 * is taken to be waiting, and the clock moves to the next interrupt. */

/* The kernel has called the host outside a handler, so it is not spinning. */
void counted_note_progress(void);
bool counted_kernel_is_spinning(void);

/* Takes the CPU time that the process has used since its last trap, and its stack pointer. */
bool counted_process_is_spinning(int64_t used_ns, uint64_t stack);

/* The process has trapped by itself. */
void counted_note_trap(uint64_t stack);

/* Whether this is the kernel's descriptor of the host's /dev/random. */
bool counted_is_random_source(int fd);
void counted_note_open(const char* path, int fd);

/* The only randomness that the kernel gets: a stream that depends on the seed alone. */
void counted_fill_random(void* buffer, size_t bytes);
