/* Finds the kernel's routines through its table of symbols for modules. */
#pragma once

#include <stdint.h>

/* Returns 0 if the kernel does not export the name, or has no such table. The caller reports what
 * is lost. */
uintptr_t symbols_find(const char* name);
