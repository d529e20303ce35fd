/* Parks the guest, and revives it in another run. All that it is lies in RAM's file: the kernel's
 * image, RAM, and after those this library's PARKED variables and the programs' mappings. The
 * simulator saves that file, and opens the host's files again under their numbers. */
#pragma once

#include <stdbool.h>

/* It is not while the kernel holds something of libc's. */
bool parking_is_possible(void);

/* Returns only in a run that resumes the guest. The clock must be paused. */
void parking_park(void);

/* Takes the place of the boot, once the machine is set up. It calls the function when the guest's
 * state is back, just before the guest goes on. */
_Noreturn void parking_revive(void (*reconnect)(void));
