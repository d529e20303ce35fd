/* Work that costs a real kernel on this host more or less than it is measured to cost the guest's.
 * The differences are not known in advance: calibration finds them. */
#pragma once

#include <stdbool.h>

#include "units.h"

/* The libraries of parked guests have these numbers too, hence the gaps. */
enum cost {
  COST_SYSTEM_CALL,
  COST_KERNEL_WORK, /* For each 1,000 calls of the kernel's functions. */
  COST_READ_FAULT,
  COST_WRITE_FAULT,
  COST_REMAPPING,    /* A system call that changes pages which are mapped. */
  COST_TASK_SWITCH,  /* To a task that has a program. */
  COST_SPACE_SWITCH, /* A CPU runs a program in another address space than before. */
  COST_NEW_SPACE,
  COST_IPI = 9,    /* What one CPU takes to interrupt another. */
  COST_WAKE,       /* From one CPU's interrupt for an idle one, until that takes it. */
  COST_AFTER_TRAP, /* For each 1,000 ns of a program's time while its caches are cold from a signal.
                    */
  COST_KINDS = 14
};

static inline bool cost_is_per_thousand(enum cost cost) {
  return cost == COST_KERNEL_WORK || cost == COST_AFTER_TRAP;
}

/* For how much of a program's time they stay cold. */
enum { COLD_AFTER_TRAP_NS = 20000 };

/* How far each part of the time may be off, in percent. Work between CPUs stands for what they
 * would do to each other's caches too, which is not modelled. */
enum {
  PROGRAM_UNCERTAINTY = 5,
  KERNEL_UNCERTAINTY = 20,
  CALIBRATION_UNCERTAINTY = 20,
  COLD_CACHE_UNCERTAINTY = 50,
  CROSS_CPU_UNCERTAINTY = 100,
  SPINNING_UNCERTAINTY = 100,
};

/* Keeps charges from being negative: a credit is set against the next ones. */
struct credit {
  int64_t ns;
};

/* Noise must not pile up, so a credit grows here only to a limit. */
static inline int64_t credit_settle(struct credit* credit, int64_t charge_ns) {
  enum { MOST_CREDIT_NS = 20000 };
  int64_t due_ns = charge_ns - credit->ns;
  credit->ns = min_ns(max_ns(-due_ns, 0), max_ns(credit->ns, MOST_CREDIT_NS));
  return max_ns(due_ns, 0);
}

/* The same for a charge that is known and not measured. One such credit is kept whole. */
static inline int64_t credit_settle_known(struct credit* credit, int64_t charge_ns) {
  int64_t due_ns = credit_settle(credit, charge_ns);
  credit->ns = max_ns(credit->ns, -charge_ns);
  return due_ns;
}
