/* Says which of the guest's tasks the kernel is running for. */
#pragma once

#include <stdint.h>

void task_prepare(void);

/* Returns the task's id in the guest, or 0 for a background worker or where it cannot be told. */
int64_t task_current(void);
