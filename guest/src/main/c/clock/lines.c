#include "lines.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "clock.h"
#include "host.h"
#include "mailbox.h"

enum { DOORBELL = MAX_DISKS, LINE_COUNT, MAX_FD = 4096 };

/* 0 for a line that is not connected. */
static int fds[LINE_COUNT];

/* What the kernel wants epoll_wait to hand back for each descriptor; 0 if it is not listening. */
static uint64_t cookies[MAX_FD];

static volatile uint32_t raised;
static uint8_t bells;

/* The kernel needs something that it can poll and configure; nothing is ever sent on it. */
void lines_create_doorbell(void) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) < 0) {
    perror("cannot create the doorbell");
    _exit(1);
  }
  dup2(ends[0], FD_DOORBELL);
  close(ends[0]);
  fds[DOORBELL] = FD_DOORBELL;
}

void lines_connect_disk(int disk, int fd) { fds[disk] = fd < MAX_FD ? fd : 0; }

bool lines_are_requested(void) {
  return mailbox->completed_disks || __atomic_load_n(&mailbox->doorbell, __ATOMIC_RELAXED);
}

bool lines_raise_requested(void) {
  uint32_t wanted = mailbox->completed_disks;
  mailbox->completed_disks = 0;
  if (__atomic_load_n(&mailbox->doorbell, __ATOMIC_RELAXED)) {
    bells |= __atomic_exchange_n(&mailbox->doorbell, 0, __ATOMIC_ACQ_REL);
    wanted |= 1u << DOORBELL;
  }
  for (uint32_t rest = wanted; rest; rest &= rest - 1) {
    if (!cookies[fds[__builtin_ctz(rest)]]) wanted &= ~(rest & -rest);
  }
  raised |= wanted;
  return wanted;
}

bool lines_are_raised(void) { return raised != 0; }

int lines_find(int fd) {
  for (int line = 0; fd > 0 && line < LINE_COUNT; line++) {
    if (fds[line] == fd) return line;
  }
  return -1;
}

ssize_t lines_read(int line, void* buffer, size_t bytes) {
  if (!(raised & (1u << line))) {
    errno = EAGAIN;
    return -1;
  }
  clock_pause();
  clock_set_dispatching(false);
  raised &= ~(1u << line);
  uint64_t value = 1;
  if (line == DOORBELL) {
    value = bells;
    bells = 0;
    bytes = 1;
  } else if (mailbox->interrupt_taken_ns[line] == NEVER) {
    mailbox->interrupt_taken_ns[line] = clock_now_ns();
  }
  bytes = bytes < sizeof value ? bytes : sizeof value;
  memcpy(buffer, &value, bytes);
  clock_resume_at_once();
  return bytes;
}

WRAPPER int epoll_ctl(int epoll, int operation, int fd, struct epoll_event* event) {
  int result = HOST(epoll_ctl)(epoll, operation, fd, event);
  if (result == 0 && fd > 0 && fd < MAX_FD) {
    cookies[fd] = operation == EPOLL_CTL_DEL ? 0 : event->data.u64;
    if (!cookies[fd] && lines_find(fd) >= 0) raised &= ~(1u << lines_find(fd));
  }
  return result;
}

WRAPPER int epoll_wait(int epoll, struct epoll_event* events, int capacity, int timeout) {
  if (!clock_live) return HOST(epoll_wait)(epoll, events, capacity, timeout);
  if (!raised) return 0;
  clock_pause();
  clock_set_dispatching(true);
  int count = 0;
  for (uint32_t rest = raised; rest && count < capacity; rest &= rest - 1) {
    events[count++] =
        (struct epoll_event){.events = EPOLLIN, .data.u64 = cookies[fds[__builtin_ctz(rest)]]};
  }
  clock_resume();
  return count;
}
