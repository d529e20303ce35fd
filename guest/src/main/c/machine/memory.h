/* The kernel's memory, which every host process of the guest has: its image, this library's data,
 * RAM and what vmalloc maps.
 *
 * The host's page faults on it must not be charged to the guest. So a process finds RAM closed, and
 * opens it a huge page at a time. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Makes the image and this library's data shared. The stack must be in neither. */
void memory_share(void);

/* RAM's file, in which the image takes the first part. */
int memory_file(void);

/* Notes that the kernel has mapped or unmapped something, in its first process. */
void memory_note_mapping(uintptr_t address, size_t bytes, int fd);
void memory_note_unmapping(void);

/* For a new process, and for one whose turn it is again. */
void memory_join(void);
void memory_catch_up(void);

/* Opens RAM before the host is given a pointer, which need not be one into it. */
void memory_prepare(uintptr_t address);

/* Where RAM ends in its file. */
uint64_t memory_bytes(void);

/* A resumed guest's file is filled as it is used. This must come before a part of it is mapped. */
void memory_fetch(uint64_t offset, size_t bytes);
bool memory_is_fetched(uint64_t offset);

/* Maps RAM where a parked guest had it. */
void memory_revive(void);

/* Returns false unless the address was the kernel's, and is now mapped. */
bool memory_mend(uintptr_t address);
