/* The host gives the guest's RAM a page at a time, on first touch, and those faults would be
 * charged to whatever guest code met them. So untouched RAM is kept inaccessible, and the first
 * touch of each chunk fills the whole chunk with the clock paused. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* signal.h is left out for the sake of host_calls.c. */
struct sigaction;

/* Returns the descriptor of a new memory file for the RAM. */
int guest_ram_create(void);

/* Is told of every mapping, and picks out the RAM's. */
void guest_ram_note_mapping(void* address, size_t bytes, int fd);

/* Reports a flaw unless the kernel, which has booted, keeps its RAM in that file. */
void guest_ram_check(void);

bool guest_ram_contains(uintptr_t address, size_t bytes);

/* Fills a chunk that a host call is about to use: there a touch would fail instead of faulting. */
void guest_ram_prepare(uintptr_t address);

/* The kernel's sigaction for SIGSEGV. Its handler gets the faults that are not first touches. */
int guest_ram_set_fault_action(const struct sigaction* action, struct sigaction* old);

/* For a child of the kernel, which needs none of this. */
void guest_ram_leave(void);
