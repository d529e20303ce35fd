/* A program's FPU state, in the form in which the host puts it into a signal's frame. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Learns that form from a signal. */
void fpu_probe(void);

size_t fpu_bytes(void);
uint64_t fpu_features(void);

/* The state at a program's start. */
const void* fpu_first(void);

/* Clears whatever would make xrstor fault on a state that a program or a debugger has written. */
void fpu_make_valid(void* state);

/* Returns a copy, for a run whose result is not wanted. */
void* fpu_copy(const void* state);
