#include "backstop.h"

#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "clock.h"
#include "host.h"
#include "interrupts.h"

/* The shortest waits. A process must get further than the switch to it; kernel code nearly always
 * reaches a trap or the idle loop first, and a host timer costs microseconds. */
enum { PROCESS_MIN_NS = 20000, KERNEL_MIN_NS = 200000, SLACK_NS = 5000 };

static timer_t timer;
static volatile int64_t rings_at_ns = NEVER;
static int64_t armed_for_ns = NEVER;
static volatile pid_t watched;
static volatile bool missed, interrupted;

static void ring(int signal) {
  (void)signal;
  int saved_errno = errno;
  rings_at_ns = NEVER;
  if (watched) {
    syscall(SYS_kill, watched, SIGALRM);
  } else if (clock_is_paused()) {
    missed = true;
  } else {
    clock_pause();
    clock_set_exempt(false); /* The kernel may be spinning on the clock. */
    if (interrupts_are_pending()) {
      interrupted = true;
      interrupts_deliver();
    }
    clock_resume();
  }
  errno = saved_errno;
}

int backstop_create(void) {
  struct sigaction action = {.sa_handler = ring, .sa_flags = SA_ONSTACK | SA_RESTART};
  /* The kernel's handlers run after this one: its signal stack has no room for both. */
  sigaddset(&action.sa_mask, SIGALRM);
  sigaddset(&action.sa_mask, SIGIO);
  sigaction(BACKSTOP_SIGNAL, &action, NULL);
  struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = BACKSTOP_SIGNAL};
  event._sigev_un._tid = gettid();
  return HOST(timer_create)(CLOCK_MONOTONIC, &event, &timer);
}

static void arm(int64_t min_ns) {
  missed = false;
  armed_for_ns = interrupts_next_due_ns();
  if (armed_for_ns == NEVER) return;
  int64_t wait_ns = clock_host_ns_until(armed_for_ns);
  if (wait_ns < min_ns) wait_ns = min_ns;
  int64_t wanted_ns = host_ns() + wait_ns;
  if (rings_at_ns <= wanted_ns + SLACK_NS) return;
  rings_at_ns = wanted_ns;
  struct itimerspec setting = {.it_value = to_timespec(wait_ns)};
  HOST(timer_settime)(timer, 0, &setting, NULL);
}

void backstop_arm_for_kernel(void) {
  if (rings_at_ns == NEVER || armed_for_ns != interrupts_next_due_ns()) arm(KERNEL_MIN_NS);
}

void backstop_watch_process(pid_t pid) {
  watched = pid;
  arm(PROCESS_MIN_NS);
}

void backstop_unwatch_process(void) { watched = 0; }

bool backstop_was_missed(void) { return missed; }

bool backstop_take_interrupted(void) {
  bool was = interrupted;
  interrupted = false;
  return was;
}
