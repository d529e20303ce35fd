/* The cycle counter as guest processes see it: virtual time at the host counter's rate. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>
#include <sys/user.h>

/* The rate is measured over the kernel's boot. */
void tsc_start_calibration(void);
void tsc_finish_calibration(void);

/* Makes rdtsc fault in this process and its children. They must then keep out of the host's vDSO.
 */
void tsc_forbid(void);

/* The length of the rdtsc or rdtscp instruction at which a process faulted, or 0. */
int tsc_instruction_bytes(pid_t pid, const struct user_regs_struct* registers);

void tsc_emulate(struct user_regs_struct* registers, int instruction_bytes);
