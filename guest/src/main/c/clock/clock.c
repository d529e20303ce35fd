#include "clock.h"

#include <errno.h>
#include <stdatomic.h>

#include "backstop.h"
#include "core/stopwatch.h"
#include "counted.h"
#include "host.h"
#include "interrupts.h"
#include "lines.h"
#include "mailbox.h"

/* The kernel's boot spins on the clock to time its RAID-6 routines. A CPU that seems this slow gets
 * through those waits that much sooner. */
static const double BOOT_CPU_SPEED = 0.02;

enum { LONGEST_UPKEEP_NS = 1000 };

bool clock_live;

static volatile int pauses;
static bool exempt, forgiving, dispatching, lapped;
static double cpu_speed;
static double fraction_ns;
static int64_t owed_ns, free_ns;
static struct stopwatch kernel_watch;

void clock_start(void) {
  cpu_speed = mailbox->counted ? 1 : BOOT_CPU_SPEED;
  pauses = 1;
  clock_live = true;
  clock_resume();
}

void clock_finish_boot(void) { cpu_speed = mailbox->cpu_speed; }

void clock_pause(void) {
  if (!clock_live || pauses++ > 0) return;
  atomic_signal_fence(memory_order_seq_cst);
  lapped = !mailbox->counted && !forgiving;
  int64_t stretch_ns = lapped ? stopwatch_stop(&kernel_watch) : 0;
  if (stretch_ns > free_ns) clock_charge(clock_scale(stretch_ns));
  free_ns = 0;
  forgiving = dispatching;
}

static void run(void) {
  do {
    pauses = 1;
    backstop_arm();
    if (!mailbox->counted && !forgiving) stopwatch_start(&kernel_watch, CLOCK_THREAD_CPUTIME_ID);
    atomic_signal_fence(memory_order_seq_cst);
    pauses = 0;
  } while (backstop_was_missed());
}

void clock_resume(void) {
  if (!clock_live) return;
  if (pauses > 1) {
    pauses--;
    return;
  }
  int saved_errno = errno;
  if (!interrupts_in_handler() && !dispatching) {
    counted_note_progress();
    clock_catch_up();
  }
  run();
  errno = saved_errno;
}

void clock_resume_at_once(void) {
  if (pauses > 1 || !lapped || owed_ns || interrupts_are_pending() || !backstop_is_armed()) {
    clock_resume();
    return;
  }
  atomic_signal_fence(memory_order_seq_cst);
  pauses = 0; /* The stopwatch has been running since it was stopped. */
  if (backstop_was_missed()) run();
}

bool clock_is_paused(void) { return pauses > 0; }

int clock_lift_pauses(void) {
  int lifted = pauses;
  run();
  return lifted;
}

void clock_restore_pauses(int lifted) {
  clock_pause();
  pauses = lifted;
}

int64_t clock_now_ns(void) { return mailbox->now_ns; }

int64_t clock_scale(int64_t host_duration_ns) {
  if (exempt) return 0;
  double ns = host_duration_ns / cpu_speed + fraction_ns;
  fraction_ns = ns - (int64_t)ns;
  return ns;
}

int64_t clock_advance(int64_t ns) {
  int64_t room_ns = interrupts_next_due_ns() - mailbox->now_ns;
  /* Handlers do not nest, so an interrupt that falls due in one is truly late. */
  int64_t step_ns = ns <= room_ns || interrupts_in_handler() ? ns : room_ns > 0 ? room_ns : 0;
  mailbox->now_ns += step_ns;
  return ns - step_ns;
}

void clock_charge(int64_t ns) { owed_ns += clock_advance(ns); }

void clock_catch_up(void) {
  for (;;) {
    if (interrupts_are_pending()) {
      interrupts_deliver();
    } else if (owed_ns > 0 && !lines_are_raised()) {
      owed_ns = clock_advance(owed_ns);
    } else {
      return;
    }
  }
}

void clock_skip_to(int64_t ns) {
  if (ns <= mailbox->now_ns) return;
  mailbox->skipped_ns += ns - mailbox->now_ns;
  mailbox->now_ns = ns;
}

int64_t clock_host_ns_until(int64_t ns) {
  double wait_ns = (ns - mailbox->now_ns) * cpu_speed;
  return wait_ns < NS_PER_SECOND ? wait_ns : NS_PER_SECOND;
}

void clock_set_exempt(bool value) { exempt = value; }

void clock_forgive_next_stretch(void) { forgiving = true; }

void clock_forgive_upkeep(void) { free_ns = LONGEST_UPKEEP_NS; }

void clock_set_dispatching(bool value) { forgiving = dispatching = value; }

WRAPPER int clock_gettime(clockid_t clock, struct timespec* time) {
  if (clock == CLOCK_REALTIME && mailbox && mailbox->counted) {
    *time = (struct timespec){.tv_sec = COUNTED_EPOCH_SECONDS};
    return 0;
  }
  if (!clock_live || clock != CLOCK_MONOTONIC) return HOST(clock_gettime)(clock, time);
  clock_pause();
  if (mailbox->counted) clock_charge(clock_scale(COUNTED_CLOCK_READ_NS));
  clock_resume_at_once();
  *time = to_timespec(clock_now_ns());
  return 0;
}
