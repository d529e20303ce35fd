#include "mailbox.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "host.h"

enum { SPIN_NS = 20000000 };

struct mailbox* mailbox;

void mailbox_open(void) {
  mailbox = mmap(NULL, sizeof *mailbox, PROT_READ | PROT_WRITE, MAP_SHARED, FD_MAILBOX, 0);
  if (mailbox == MAP_FAILED) {
    perror("cannot map the simulator's mailbox");
    _exit(1);
  }
}

static void pass_token(long system_call, int fd) {
  char token = 0;
  long moved;
  do {
    moved = host_call(system_call, fd, (long)&token, 1);
  } while (moved == -EINTR);
  if (moved != 1) host_call(SYS_kill, 0, SIGKILL); /* The simulator is gone. */
}

static bool take(int64_t* flag) {
  return __atomic_load_n(flag, __ATOMIC_SEQ_CST) && __atomic_exchange_n(flag, 0, __ATOMIC_SEQ_CST);
}

static bool is_answered(void) {
  return __atomic_load_n(&mailbox->answered, __ATOMIC_SEQ_CST) == mailbox->asked;
}

/* A CPU that has slept is slow for a while, and the guest would see that. So this outlasts most
 * models. It has no pause instruction, at which a hypervisor would take the CPU away. */
static void spin_for_answer(int64_t most_ns) {
  enum { LOOKS_PER_CLOCK_READ = 50000 };
  for (int64_t since_ns = NEVER;;) {
    for (int i = 0; i < LOOKS_PER_CLOCK_READ; i++) {
      if (is_answered()) return;
    }
    int64_t now_ns = host_ns();
    if (now_ns - since_ns >= most_ns) return;
    since_ns = min_ns(since_ns, now_ns);
  }
}

int64_t mailbox_ask(enum question question, int64_t subject, int64_t value) {
  mailbox->question = question;
  mailbox->subject = subject;
  mailbox->value = value;
  __atomic_store_n(&mailbox->asked, mailbox->asked + 1, __ATOMIC_SEQ_CST);
  if (take(&mailbox->simulator_sleeps)) pass_token(SYS_write, FD_ASK);
  if (mailbox->spin) spin_for_answer(question == ASK_HYPERCALL ? 0 : SPIN_NS);
  while (!is_answered()) {
    __atomic_store_n(&mailbox->guest_sleeps, 1, __ATOMIC_SEQ_CST);
    if (!is_answered() || !take(&mailbox->guest_sleeps)) pass_token(SYS_read, FD_ANSWER);
  }
  return mailbox->result;
}
