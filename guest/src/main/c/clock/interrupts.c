#include "interrupts.h"

#include <errno.h>
#include <signal.h>
#include <string.h>

#include "clock.h"
#include "core/timer.h"
#include "guest_ram.h"
#include "host.h"
#include "lines.h"
#include "mailbox.h"

/* What a real CPU takes to enter a handler. */
enum { ENTRY_NS = 300 };

static signal_handler alarm_handler, io_handler;
static stack_t stack;
static bool allowed_on_stack, delivered;

void interrupts_start(void) { sigaltstack(NULL, &stack); }

bool interrupts_stack_holds(uintptr_t address) {
  return address - (uintptr_t)stack.ss_sp <= stack.ss_size;
}

static bool on_their_stack(void) {
  return interrupts_stack_holds((uintptr_t)__builtin_frame_address(0));
}

bool interrupts_in_handler(void) { return on_their_stack() && !allowed_on_stack; }

void interrupts_allow_on_their_stack(bool allowed) { allowed_on_stack = allowed; }

/* call_on_stack(signal, info, context, handler, top) */
void call_on_stack(int, siginfo_t*, void*, signal_handler, void*);
__asm__(
    ".pushsection .text\n"
    "call_on_stack:\n"
    "  push %rbp\n"
    "  mov %rsp, %rbp\n"
    "  mov %r8, %rsp\n"
    "  call *%rcx\n"
    "  leave\n"
    "  ret\n"
    ".popsection\n");

static void run_handler(signal_handler handler, int signal) {
  static siginfo_t info;
  static ucontext_t context;
  if (!handler) return;
  bool was_allowed = allowed_on_stack;
  allowed_on_stack = false;
  clock_forgive_next_stretch();
  int pauses = clock_lift_pauses();
  if (on_their_stack()) {
    handler(signal, &info, &context);
  } else {
    call_on_stack(signal, &info, &context, handler,
                  (void*)(((uintptr_t)stack.ss_sp + stack.ss_size - 64) & ~15UL));
  }
  clock_restore_pauses(pauses);
  allowed_on_stack = was_allowed;
}

int64_t interrupts_next_due_ns(void) {
  return timer_due_ns() < mailbox->next_event_ns ? timer_due_ns() : mailbox->next_event_ns;
}

bool interrupts_are_pending(void) {
  return interrupts_next_due_ns() <= clock_now_ns() || lines_are_requested();
}

void interrupts_deliver(void) {
  if (mailbox->next_event_ns <= clock_now_ns()) mailbox_ask(ASK_ADVANCE, 0, 0);
  bool io = lines_raise_requested();
  bool alarm = timer_expire();
  if (!io && !alarm) return;
  delivered = true;
  mailbox->now_ns += clock_scale(ENTRY_NS);
  if (io) run_handler(io_handler, SIGIO);
  if (alarm) run_handler(alarm_handler, SIGALRM);
}

bool interrupts_take_delivered(void) {
  bool was = delivered;
  delivered = false;
  return was;
}

static void skip_idle_time(void) {
  /* An interrupt that was raised just before the kernel went idle is still to be handled. */
  if (timer_due_ns() == NEVER || lines_are_raised() || delivered) return;
  if (mailbox->ask_when_idle) mailbox_ask(ASK_IDLE, 0, interrupts_next_due_ns());
  clock_set_exempt(lines_are_requested());
  if (!lines_are_requested()) clock_skip_to(interrupts_next_due_ns());
}

/* The idle loop. The kernel has interrupts off here, and handles them once this returns. */
WRAPPER int sigsuspend(const sigset_t* mask) {
  if (!clock_live) return HOST(sigsuspend)(mask);
  clock_pause();
  delivered = false;
  clock_catch_up();
  skip_idle_time();
  clock_catch_up();
  delivered = false;
  clock_forgive_next_stretch();
  clock_resume();
  errno = EINTR;
  return -1;
}

/* The idle loop masks SIGALRM, which never comes. */
WRAPPER int sigprocmask(int how, const sigset_t* set, sigset_t* old) {
  if (!clock_live || !set || *(const uint64_t*)set != 1ULL << (SIGALRM - 1))
    return HOST(sigprocmask)(how, set, old);
  if (old) sigemptyset(old);
  return 0;
}

static void ignore(int signal, siginfo_t* info, void* context) {
  (void)signal, (void)info, (void)context;
}

WRAPPER int sigaction(int signal, const struct sigaction* action, struct sigaction* old) {
  if (mailbox && signal == SIGSEGV && action) return guest_ram_set_fault_action(action, old);
  if (!mailbox || (signal != SIGALRM && signal != SIGIO))
    return HOST(sigaction)(signal, action, old);
  signal_handler* handler = signal == SIGALRM ? &alarm_handler : &io_handler;
  signal_handler previous = *handler;
  struct sigaction deaf = {.sa_sigaction = ignore,
                           .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART};
  if (action && (action->sa_flags & SA_SIGINFO)) {
    *handler = action->sa_sigaction;
    action = &deaf;
  }
  int result = HOST(sigaction)(signal, action, old);
  /* The kernel saves its SIGIO action at boot and installs it again later. */
  if (result == 0 && old && old->sa_sigaction == ignore) old->sa_sigaction = previous;
  return result;
}
