#include "cold_spell.h"

/* A few requests' worth of calls, each of which may have missed the caches about twice. */
enum { COLD_CALLS = 1000, MOST_LOST_NS = 200, REMEMBERED_CALLS = 100000 };

void cold_spell_begin(struct cold_spell* spell) {
  spell->calls_left = spell->warm_calls ? COLD_CALLS : 0;
  spell->allowed_ns = 0;
}

int64_t cold_spell_warm_ns(struct cold_spell* spell, int64_t measured_ns, int64_t calls) {
  if (spell->calls_left <= 0) {
    spell->warm_ns += measured_ns;
    spell->warm_calls += calls;
    if (spell->warm_calls > REMEMBERED_CALLS) spell->warm_ns /= 2, spell->warm_calls /= 2;
    return measured_ns;
  }
  int64_t cold_calls = min_ns(calls, spell->calls_left);
  spell->calls_left -= calls;
  spell->allowed_ns += calls * spell->warm_ns / spell->warm_calls;
  int64_t ns =
      max_ns(min_ns(measured_ns, spell->allowed_ns), measured_ns - cold_calls * MOST_LOST_NS);
  spell->allowed_ns = max_ns(spell->allowed_ns - ns, 0);
  return ns;
}
