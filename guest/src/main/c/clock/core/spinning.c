#include "spinning.h"

/* The first wait is long, so that honest computing is not taken for spinning. */
enum { KERNEL_PATIENCE_NS = 250000000, PROCESS_PATIENCE_NS = 2000000000, REPEAT_NS = 2000000 };
enum { SAME_STACK_BYTES = 64 * 1024 };

bool kernel_spin_detect(struct kernel_spin* spin, int64_t cpu_ns) {
  int64_t patience_ns = spin->spins ? REPEAT_NS : KERNEL_PATIENCE_NS;
  if (!spin->progressed && cpu_ns - spin->since_cpu_ns < patience_ns) return false;
  spin->spins = !spin->progressed;
  spin->progressed = false;
  spin->since_cpu_ns = cpu_ns;
  return spin->spins;
}

static uint64_t* find_spinner(struct process_spin* spin, uint64_t stack) {
  for (int i = 0; spin->found && i < MAX_SPINNERS; i++) {
    if (spin->stacks[i] && spin->stacks[i] - stack + SAME_STACK_BYTES < 2 * SAME_STACK_BYTES)
      return &spin->stacks[i];
  }
  return NULL;
}

void process_spin_note_trap(struct process_spin* spin, uint64_t stack) {
  uint64_t* spinner = find_spinner(spin, stack);
  if (spinner) *spinner = 0;
  spin->untrapped_ns = 0;
}

void process_spin_note_stop(struct process_spin* spin, int64_t used_ns) {
  spin->untrapped_ns += used_ns;
}

bool process_spin_detect(struct process_spin* spin, uint64_t stack) {
  bool known = find_spinner(spin, stack);
  if (spin->untrapped_ns < (known ? REPEAT_NS : PROCESS_PATIENCE_NS)) return false;
  if (!known) spin->stacks[spin->found++ % MAX_SPINNERS] = stack;
  spin->untrapped_ns = 0;
  return true;
}
