/* Questions to a model, and the host's caches, which go cold if the answer takes long. */
#pragma once

#include "../common/mailbox.h"

/* The clock must be paused. */
void waits_ask(enum question question, int64_t subject, int64_t value);

/* Takes each stretch of the kernel's work, with its number of function calls. Returns its charge.
 */
int64_t waits_warm_ns(int64_t measured_ns, int64_t calls);

/* Returns whether an answer has taken long since the last call. */
bool waits_take_long_one(void);
