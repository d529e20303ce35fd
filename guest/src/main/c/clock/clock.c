#include "clock.h"

#include <errno.h>
#include <stdatomic.h>

#include "backstop.h"
#include "host.h"
#include "mailbox.h"
#include "stopwatch.h"

/* The kernel's boot spins on the clock to time its delay loop and its RAID-6 routines. A CPU that
 * seems this slow gets through those waits that much sooner. */
static const double BOOT_CPU_SPEED = 0.02;

bool clock_live;

static volatile int pauses;
static bool exempt;
static double cpu_speed;
static double fraction_ns;
static struct stopwatch kernel_watch;

void clock_start(void) {
  cpu_speed = BOOT_CPU_SPEED;
  pauses = 1;
  clock_live = true;
  clock_resume();
}

void clock_finish_boot(void) { cpu_speed = mailbox->cpu_speed; }

void clock_pause(void) {
  if (!clock_live || pauses++ > 0) return;
  atomic_signal_fence(memory_order_seq_cst);
  clock_charge(stopwatch_stop(&kernel_watch));
}

void clock_resume(void) {
  if (!clock_live) return;
  if (pauses > 1) {
    pauses--;
    return;
  }
  int saved_errno = errno;
  do {
    pauses = 1;
    backstop_arm_for_kernel();
    stopwatch_start(&kernel_watch, CLOCK_THREAD_CPUTIME_ID);
    atomic_signal_fence(memory_order_seq_cst);
    pauses = 0;
  } while (backstop_was_missed());
  errno = saved_errno;
}

bool clock_is_paused(void) { return pauses > 0; }

int clock_lift_pauses(void) {
  int lifted = pauses;
  if (lifted > 0) {
    pauses = 1;
    clock_resume();
  }
  return lifted;
}

void clock_restore_pauses(int lifted) {
  if (lifted == 0) return;
  clock_pause();
  pauses = lifted;
}

int64_t clock_now_ns(void) { return mailbox->now_ns; }

void clock_charge(int64_t host_duration_ns) {
  if (exempt) return;
  double ns = host_duration_ns / cpu_speed + fraction_ns;
  fraction_ns = ns - (int64_t)ns;
  mailbox->now_ns += (int64_t)ns;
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

WRAPPER int clock_gettime(clockid_t clock, struct timespec* time) {
  if (!clock_live || clock != CLOCK_MONOTONIC) return HOST(clock_gettime)(clock, time);
  clock_pause();
  struct timespec now = to_timespec(clock_now_ns());
  clock_resume();
  *time = now;
  return 0;
}
