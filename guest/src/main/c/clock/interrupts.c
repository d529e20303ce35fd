#include "interrupts.h"

#include <errno.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "backstop.h"
#include "clock.h"
#include "host.h"
#include "lines.h"
#include "mailbox.h"
#include "timer.h"

typedef void (*handler)(int, siginfo_t*, void*);

static handler kernel_handlers[NSIG];

/* True while the clock is paused at a point where a handler may run. */
static volatile bool accepting;
static volatile bool alarm_deferred, io_deferred;

static void run_handler(int signal, siginfo_t* info, void* context) {
  if (clock_is_paused() && !accepting) {
    *(signal == SIGALRM ? &alarm_deferred : &io_deferred) = true;
    return;
  }
  bool was_accepting = accepting;
  accepting = false;
  int pauses = clock_lift_pauses();
  kernel_handlers[signal](signal, info, context);
  clock_restore_pauses(pauses);
  accepting = was_accepting;
}

static void raise_signal(int signal) { syscall(SYS_tkill, gettid(), signal); }

int64_t interrupts_next_due_ns(void) {
  return timer_due_ns() < mailbox->next_event_ns ? timer_due_ns() : mailbox->next_event_ns;
}

bool interrupts_are_pending(void) {
  return interrupts_next_due_ns() <= clock_now_ns() || lines_are_requested() || alarm_deferred ||
         io_deferred;
}

void interrupts_deliver(void) {
  if (mailbox->next_event_ns <= clock_now_ns()) mailbox_ask(ASK_ADVANCE, 0, 0);
  bool alarm = timer_expire() || alarm_deferred;
  bool io = io_deferred;
  alarm_deferred = io_deferred = false;
  accepting = true;
  lines_raise_requested();
  if (io) raise_signal(SIGIO);
  if (alarm) raise_signal(SIGALRM);
  accepting = false;
}

static void skip_idle_time(void) {
  /* An interrupt that was raised just before the kernel went idle is still to be handled. */
  if (timer_due_ns() == NEVER || lines_are_raised() || interrupts_are_pending()) return;
  if (mailbox->ask_when_idle) mailbox_ask(ASK_IDLE, 0, interrupts_next_due_ns());
  clock_set_exempt(lines_are_requested());
  if (!lines_are_requested()) clock_skip_to(interrupts_next_due_ns());
}

/* The idle loop. SIGALRM is blocked here, and arrives in the sigprocmask that follows. */
WRAPPER int sigsuspend(const sigset_t* mask) {
  if (!clock_live) return HOST(sigsuspend)(mask);
  clock_pause();
  skip_idle_time();
  interrupts_deliver();
  clock_resume();
  errno = EINTR;
  return -1;
}

WRAPPER int sigprocmask(int how, const sigset_t* set, sigset_t* old) {
  clock_pause();
  __typeof__(sigprocmask)* host_sigprocmask = HOST(sigprocmask);
  accepting = true;
  int result = host_sigprocmask(how, set, old);
  accepting = false;
  clock_resume();
  return result;
}

WRAPPER int sigaction(int signal, const struct sigaction* action, struct sigaction* old) {
  if (!mailbox || (signal != SIGALRM && signal != SIGIO))
    return HOST(sigaction)(signal, action, old);
  handler previous = kernel_handlers[signal];
  struct sigaction wrapped;
  if (action && (action->sa_flags & SA_SIGINFO)) {
    kernel_handlers[signal] = action->sa_sigaction;
    wrapped = *action;
    wrapped.sa_sigaction = run_handler;
    sigaddset(&wrapped.sa_mask, BACKSTOP_SIGNAL);
    action = &wrapped;
  }
  int result = HOST(sigaction)(signal, action, old);
  /* The kernel saves its SIGIO action at boot and installs it again later. */
  if (result == 0 && old && old->sa_sigaction == run_handler) old->sa_sigaction = previous;
  return result;
}
