#include "own_clock.h"

#include <time.h>

#include "../clock/core/trap_cost.h"
#include "../common/host.h"
#include "context.h"
#include "cpus.h"
#include "cycles.h"
#include "filter.h"

/* After so long without a read, the host may have run something else. Only a trap can tell. */
enum { TRUSTED_NS = 20000 };

static struct {
  int64_t start_ns, seen_ns;
  volatile int64_t horizon_ns;
  uint64_t scale;   /* For virtual nanoseconds from cycles; 0 on the counted clock. */
  int64_t step_ns;  /* For each read; 0 on the measured clock. */
  uint64_t read_at; /* In cycles since the resume. */
  struct machine_offsets offsets;
} run;

static uint64_t trusted_cycles;
static PARKED uint64_t counter_scale;

/* CPUs run a little ahead of each other, but what programs read never goes back. */
static PARKED int64_t latest_ns;

static IN_PROGRAMS int64_t show(int64_t now_ns) {
  return latest_ns = now_ns > latest_ns ? now_ns : latest_ns;
}

uint64_t own_clock_show_counter(int64_t now_ns) {
  return cycles_times(show(now_ns), counter_scale);
}

/* No tick stops a program in here, so none of this needs a lock. */
static IN_PROGRAMS int64_t read_ns(void) {
  uint64_t cycles = run.scale ? cycles_now() - context_program.left_at : 0;
  int64_t now_ns = run.scale ? run.start_ns + (int64_t)cycles_times(cycles, run.scale)
                             : run.seen_ns + run.step_ns;
  if (cycles - run.read_at > trusted_cycles || now_ns >= run.horizon_ns) {
    long number = FILTER_TRAP_NUMBER;
    __asm__ volatile("lea 1f(%%rip), %%rcx; jmp context_gate; 1:"
                     : "+a"(number)
                     :
                     : "rcx", "r11", "memory");
    return show(run.seen_ns);
  }
  run.read_at = cycles;
  run.seen_ns = now_ns;
  return show(now_ns);
}

IN_PROGRAMS long own_clock_read(int clock) {
  const uint32_t real = 1 << CLOCK_REALTIME | 1 << CLOCK_REALTIME_COARSE;
  const uint32_t coarse = 1 << CLOCK_MONOTONIC_COARSE | 1 << CLOCK_REALTIME_COARSE;
  const uint32_t others = 1 << CLOCK_MONOTONIC | 1 << CLOCK_MONOTONIC_RAW | 1 << CLOCK_BOOTTIME;
  if (clock < 0 || clock > CLOCK_BOOTTIME || !((real | coarse | others) >> clock & 1)) return -1;
  /* A coarse read takes time too, or a loop of them would stop the counted clock. */
  int64_t ns = read_ns();
  ns = coarse >> clock & 1 ? run.offsets.coarse_ns : ns + run.offsets.monotonic_ns;
  return real >> clock & 1 ? ns + run.offsets.real_ns : ns;
}

static IN_PROGRAMS __attribute__((used)) uint64_t read_counter(void) {
  return cycles_times(read_ns(), counter_scale);
}

__asm__(
    ".text\n"
    ".globl own_clock_read_counter; .hidden own_clock_read_counter; own_clock_read_counter:\n"
    "  pushfq; push %rcx; push %rsi; push %rdi; push %r8; push %r9; push %r10; push %r11\n"
    "  call read_counter\n"
    "  mov %rax, %rdx; shr $32, %rdx; mov %eax, %eax\n"
    "  pop %r11; pop %r10; pop %r9; pop %r8; pop %rdi; pop %rsi; pop %rcx; popfq\n"
    "  ret\n");

void own_clock_prepare(const struct machine_offsets* offsets, int64_t horizon_ns) {
  if (!counter_scale) counter_scale = mailbox->counted ? 1UL << 32 : UINT64_MAX / cycles_scale;
  if (!trusted_cycles) trusted_cycles = cycles_times(TRUSTED_NS, UINT64_MAX / cycles_scale);
  struct cpu_clock* clock = &cpu->turn->clock;
  bool measured = !mailbox->counted && !clock->exempt;
  run.start_ns = run.seen_ns = cpu_now_ns();
  run.horizon_ns = horizon_ns;
  run.scale = measured ? cycles_scale / clock->speed.factor : 0;
  run.step_ns = measured || clock->exempt
                    ? 0
                    : max_ns(trap_cost_counted_ns(TRAP_TSC) / clock->speed.factor, 1);
  run.read_at = 0;
  run.offsets = *offsets;
}

int64_t own_clock_seen_ns(void) { return run.seen_ns; }

void own_clock_expire(void) { run.horizon_ns = 0; }
