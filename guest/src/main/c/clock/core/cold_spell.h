/* While the guest waits long for a model, the host's caches go cold, and the kernel's next work
 * takes longer than it would have. That work is charged at the pace which the kernel had before. */
#pragma once

#include "units.h"

struct cold_spell {
  int64_t calls_left;
  int64_t allowed_ns;          /* What the spell's calls may still take. */
  int64_t warm_ns, warm_calls; /* The latest work outside of any. */
};

void cold_spell_begin(struct cold_spell* spell);

/* Takes a stretch of the kernel's work, with its number of function calls. Returns its charge. */
int64_t cold_spell_warm_ns(struct cold_spell* spell, int64_t measured_ns, int64_t calls);
