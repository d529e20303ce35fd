/* Says which of the guest's tasks the kernel is running for. */
#pragma once

#include <stdint.h>

void task_prepare(void);

/* Returns the task's id in the guest, or 0 for a background worker or where it cannot be told. */
int64_t task_current(void);

/* Reports a flaw if tasks cannot be told. The kernel must be running for a process. */
void task_check(void);
