/* The virtual clock, Wu's pseudo counter: running time divided by the CPU speed, plus skipped time.
 *
 * It runs while the kernel's own code does. Every wrapper pauses it on entry, which also serves as
 * this library's lock: a signal that finds the clock paused leaves the library's state alone. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* False until the kernel creates its timer, and in the processes that it forks. */
extern bool clock_live;

void clock_start(void);

/* Ends the fast clock of the boot and applies the user's CPU speed. */
void clock_finish_boot(void);

/* Pauses nest. Neither changes errno. */
void clock_pause(void);
void clock_resume(void);
bool clock_is_paused(void);

/* Lifts every pause, for an interrupt handler, and puts them back. */
int clock_lift_pauses(void);
void clock_restore_pauses(int pauses);

/* The rest need the clock paused. */
int64_t clock_now_ns(void);
void clock_charge(int64_t host_duration_ns);
void clock_skip_to(int64_t ns);

/* How long the host must compute until the clock reads ns. */
int64_t clock_host_ns_until(int64_t ns);

/* While exempt, computing is free: the guest is doing Fermata's work and not the user's. */
void clock_set_exempt(bool exempt);
