/* A host timer that stops running code when an interrupt falls due.
 *
 * Most interrupts are delivered at a trap or from the idle loop, so the timer is armed lazily: it
 * may ring early, and is set again only when it would ring late. */
#pragma once

#include <signal.h>
#include <stdbool.h>
#include <sys/types.h>

#define BACKSTOP_SIGNAL SIGRTMIN

int backstop_create(void);
void backstop_arm_for_kernel(void);

/* Covers one run of a guest process, which is made to trap if the timer rings. */
void backstop_watch_process(pid_t pid);
void backstop_unwatch_process(void);

/* Whether the timer rang while the clock was paused, and has not been armed since. */
bool backstop_was_missed(void);

/* Whether it has interrupted kernel code since the last call. */
bool backstop_take_interrupted(void);
