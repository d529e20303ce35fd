#include "mailbox.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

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
    moved = syscall(system_call, fd, &token, 1);
  } while (moved < 0 && errno == EINTR);
  if (moved != 1) syscall(SYS_kill, 0, SIGKILL); /* The simulator is gone. */
}

int64_t mailbox_ask(enum question question, int64_t subject, int64_t value) {
  mailbox->question = question;
  mailbox->subject = subject;
  mailbox->value = value;
  pass_token(SYS_write, FD_ASK);
  pass_token(SYS_read, FD_ANSWER);
  return mailbox->result;
}
