#include "devices.h"

#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "../common/channels.h"
#include "../common/host.h"
#include "cpus.h"
#include "hosts.h"
#include "waits.h"

static int bell_push;
static PARKED void* queues[MAX_DISKS][MAX_CPUS];

/* How the kernel waits for the doorbell. Nothing else that it waits for ever becomes ready. */
static PARKED struct {
  int poller;
  struct epoll_event event;
} bell;

void devices_create_doorbell(void) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) < 0)
    kernel_abandon("cannot create the doorbell; raise ulimit -n");
  dup2(ends[0], FD_DOORBELL);
  close(ends[0]);
  bell_push = ends[1];
}

void devices_ring_doorbell(void) {
  char bells = __atomic_exchange_n(&mailbox->doorbell, 0, __ATOMIC_ACQ_REL);
  hosts_move_to(HOME); /* No other process has the descriptor. */
  host_call(SYS_write, bell_push, (long)&bells, 1);
}

WRAPPER int epoll_ctl(int poller, int operation, int fd, struct epoll_event* event) {
  if (fd == FD_DOORBELL && operation != EPOLL_CTL_DEL) {
    bell.poller = poller;
    bell.event = *event;
  }
  return HOST(epoll_ctl)(poller, operation, fd, event);
}

void devices_revive(void) {
  channels_revive();
  int poller = epoll_create1(0);
  if (dup2(poller, bell.poller) < 0 ||
      HOST(epoll_ctl)(bell.poller, EPOLL_CTL_ADD, FD_DOORBELL, &bell.event) < 0)
    kernel_abandon("cannot connect the doorbell; raise ulimit -n");
  close(poller);
}

void devices_kick(int disk, int index, void* queue, int pid) {
  queues[disk][index] = queue;
  cpus_own_queue(disk, index);
  cpus_begin_question();
  mailbox->queue = index;
  waits_ask(ASK_KICK, disk, pid);
  cpus_end_question();
}

void* devices_queue(int disk, int index) { return queues[disk][index]; }

WRAPPER ssize_t sendmsg(int fd, const struct msghdr* message, int flags) {
  ssize_t sent = HOST(sendmsg)(fd, message, flags);
  if (sent > 0 && channels_disk_of(fd) >= 0) {
    cpus_begin_question();
    mailbox_ask(ASK_CONTROL, channels_disk_of(fd), 0);
    cpus_end_question();
  }
  return sent;
}

WRAPPER ssize_t write(int fd, const void* buffer, size_t bytes) {
  return fd == FD_CONSOLE ? channels_write_console(buffer, bytes) : HOST(write)(fd, buffer, bytes);
}
