#include "overruns.h"

enum { SMALL_OVERRUN_NS = 1000 };

bool overrun_is_worth_keeping(int64_t ns) { return ns > SMALL_OVERRUN_NS; }

int64_t overruns_keep(struct overruns* overruns, unsigned process, int64_t ns) {
  struct overrun* slot = &overruns->slots[process % OVERRUN_SLOTS];
  int64_t displaced_ns = slot->ns;
  *slot = (struct overrun){process, ns};
  return displaced_ns;
}

void overruns_pay(struct overruns* overruns, unsigned process, struct cpu_clock* clock,
                  int64_t limit_ns) {
  struct overrun* slot = &overruns->slots[process % OVERRUN_SLOTS];
  if (slot->process == process) slot->ns = cpu_clock_advance(clock, slot->ns, limit_ns);
}
