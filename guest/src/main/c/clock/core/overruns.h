/* Computing that a process did past an interrupt. It pays for that when it is next resumed, as if
 * it had been stopped on time. */
#pragma once

#include "cpu_clock.h"
#include "units.h"

enum { OVERRUN_SLOTS = 64 };

struct overruns {
  struct overrun {
    unsigned process;
    int64_t ns;
  } slots[OVERRUN_SLOTS];
};

/* Keeping an overrun means taking its trap again, which a short one is not worth. */
bool overrun_is_worth_keeping(int64_t ns);

/* Returns what another process, which may have ended, still had to pay in the same slot. */
int64_t overruns_keep(struct overruns* overruns, unsigned process, int64_t ns);

/* Moves the clock on by the process's overrun, as far as the limit allows. */
void overruns_pay(struct overruns* overruns, unsigned process, struct cpu_clock* clock,
                  int64_t limit_ns);
