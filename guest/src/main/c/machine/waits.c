#include "waits.h"

#include "../clock/core/cold_spell.h"
#include "cycles.h"

static struct cold_spell cold;
static bool was_long;

void waits_ask(enum question question, int64_t subject, int64_t value) {
  uint64_t asked_at = cycles_now();
  mailbox_ask(question, subject, value);
  if (cycles_to_ns(cycles_now() - asked_at) < SLOW_ANSWER_NS) return;
  cold_spell_begin(&cold);
  was_long = true;
}

int64_t waits_warm_ns(int64_t measured_ns, int64_t calls) {
  return cold_spell_warm_ns(&cold, measured_ns, calls);
}

bool waits_take_long_one(void) {
  bool any = was_long;
  was_long = false;
  return any;
}
