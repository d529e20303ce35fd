/* Raises the kernel's interrupts at their virtual times, and skips idle time up to the next one.
 *
 * The kernel expects SIGALRM and SIGIO. It gets neither: its handler is called directly, on its
 * interrupt stack, which is quicker than a signal and happens only where this library chooses. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Learns where the kernel's interrupt stack is. */
void interrupts_start(void);

/* The clock must be paused for the rest. */
int64_t interrupts_next_due_ns(void);
bool interrupts_are_pending(void);

/* The handlers run inside this call, on a running clock. If the kernel has interrupts off, they
 * only note that there is work. */
void interrupts_deliver(void);

/* Whether any has been delivered since the last call. */
bool interrupts_take_delivered(void);

bool interrupts_stack_holds(uintptr_t address);

/* Whether the caller is within one of the kernel's handlers, where none may be delivered. */
bool interrupts_in_handler(void);

/* For this library's own signal handler, which is on that stack but is not the kernel's. */
void interrupts_allow_on_their_stack(bool allowed);
