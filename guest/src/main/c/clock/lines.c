#include "lines.h"

#include <stdio.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "clock.h"
#include "host.h"
#include "mailbox.h"

enum { DOORBELL = MAX_DISKS, LINE_COUNT };

struct line {
  int read_fd;
  int write_fd;
};

static struct line lines[LINE_COUNT];

static volatile uint32_t raised;

void lines_create_doorbell(void) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) < 0) {
    perror("cannot create the doorbell");
    _exit(1);
  }
  dup2(ends[0], FD_DOORBELL);
  close(ends[0]);
  lines[DOORBELL].read_fd = FD_DOORBELL;
  lines[DOORBELL].write_fd = ends[1];
}

void lines_connect_disk(int disk, int read_fd, int write_fd) {
  if (lines[disk].write_fd) close(lines[disk].write_fd);
  lines[disk].read_fd = read_fd;
  lines[disk].write_fd = dup(write_fd);
  raised &= ~(1u << disk);
}

bool lines_are_requested(void) {
  return mailbox->completed_disks || __atomic_load_n(&mailbox->doorbell, __ATOMIC_RELAXED);
}

static void raise_line(int line, uint64_t value, size_t bytes) {
  raised |= 1u << line;
  if (syscall(SYS_write, lines[line].write_fd, &value, bytes) < 0) raised &= ~(1u << line);
}

void lines_raise_requested(void) {
  /* A handler may submit requests and complete more, so the bits are read afresh each time. */
  while (mailbox->completed_disks) {
    int disk = __builtin_ctzll(mailbox->completed_disks);
    mailbox->completed_disks &= ~(1LL << disk);
    raise_line(disk, 1, sizeof(uint64_t));
  }
  int64_t bells = __atomic_exchange_n(&mailbox->doorbell, 0, __ATOMIC_ACQ_REL);
  if (bells) raise_line(DOORBELL, bells, 1);
}

bool lines_are_raised(void) { return raised != 0; }

int lines_find(int fd) {
  for (int line = 0; line < LINE_COUNT; line++) {
    if (lines[line].write_fd && lines[line].read_fd == fd) return line;
  }
  return -1;
}

void lines_note_taken(int line) {
  if (!(raised & (1u << line))) return;
  raised &= ~(1u << line);
  if (line != DOORBELL && mailbox->interrupt_taken_ns[line] == NEVER) {
    mailbox->interrupt_taken_ns[line] = clock_now_ns();
  }
}
