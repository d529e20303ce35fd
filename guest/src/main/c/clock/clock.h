/* The virtual clock, Wu's pseudo counter: running time divided by the CPU speed, plus skipped time.
 *
 * It runs while the kernel's own code does. Every wrapper pauses it on entry, which also serves as
 * this library's lock: a signal that finds the clock paused leaves the library's state alone.
 *
 * Code cannot be stopped at an exact instant, so it runs a little past an interrupt. The clock
 * does not: it waits at the interrupt's time, and the rest is charged after the handler. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* False until the kernel creates its timer, and in the processes that it forks. */
extern bool clock_live;

void clock_start(void);

/* Ends the fast clock of the boot and applies the user's CPU speed. */
void clock_finish_boot(void);

/* Pauses nest. The last resume delivers the interrupts that are due. Neither changes errno. */
void clock_pause(void);
void clock_resume(void);
bool clock_is_paused(void);

/* A cheaper resume, for a pause in which the host was not called. */
void clock_resume_at_once(void);

/* Lifts every pause, for an interrupt handler, and puts them back. */
int clock_lift_pauses(void);
void clock_restore_pauses(int pauses);

/* The rest need the clock paused. */
int64_t clock_now_ns(void);
void clock_skip_to(int64_t ns);

/* The virtual time that so much computing on the host takes. */
int64_t clock_scale(int64_t host_duration_ns);

/* Moves the clock on, but not past the next interrupt. Returns what is left. */
int64_t clock_advance(int64_t ns);

/* The same, and owes the rest until the interrupt has been taken. */
void clock_charge(int64_t ns);

/* Delivers the interrupts that are due, and charges what is owed as far as they allow. */
void clock_catch_up(void);

/* How long the host must compute until the clock reads ns. */
int64_t clock_host_ns_until(int64_t ns);

/* While exempt, computing is free: the guest is doing Fermata's work and not the user's. */
void clock_set_exempt(bool exempt);

/* The kernel's code up to the next pause is User-Mode Linux's own, and free. */
void clock_forgive_next_stretch(void);

/* The same, unless it is too long to be just the upkeep of an address space. */
void clock_forgive_upkeep(void);

/* So is the search for an interrupt's handler, however many pauses it has. */
void clock_set_dispatching(bool dispatching);
