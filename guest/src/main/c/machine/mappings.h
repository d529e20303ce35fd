/* What a parked guest's programs had mapped on the host. Each mapping is made again when it is
 * first used, and the kernel hears nothing of that: a fault more would change a counted run. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct mapping {
  uintptr_t start, end;
  uint64_t offset;
  int protection; /* 0 once it has been made, or changed. */
  int host;
};

/* Returns those of all processes, for the first one to park, and their number. */
struct mapping* mappings_gather(size_t* count);

/* Takes them back, in memory that all processes share. */
void mappings_revive(struct mapping* parked, size_t count);

/* These are for the calling process. The first returns whether the fault was for want of one. */
bool mappings_mend(uintptr_t address);
void mappings_make(uintptr_t address, size_t bytes);

/* The range is about to be mapped anew, or unmapped. */
void mappings_forget(uintptr_t address, size_t bytes);
