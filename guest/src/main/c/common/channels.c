#include "channels.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "host.h"
#include "mailbox.h"

/* By disk; 0 for none. */
static PARKED int control_fds[MAX_DISKS];

void channels_revive(void) {
  for (int disk = 0; disk < MAX_DISKS; disk++) {
    if (control_fds[disk]) dup2(FD_FIRST_DISK + disk, control_fds[disk]);
  }
}

int channels_disk_of(int fd) {
  for (int disk = 0; fd > 0 && disk < MAX_DISKS; disk++) {
    if (control_fds[disk] == fd) return disk;
  }
  return -1;
}

/* The sockets are inherited and already connected, so a run leaves nothing in the file system. */
WRAPPER int connect(int fd, __CONST_SOCKADDR_ARG address, socklen_t length) {
  const struct sockaddr_un* local = address.__sockaddr_un__;
  unsigned disk;
  if (mailbox && local->sun_family == AF_UNIX &&
      sscanf(local->sun_path, DISK_SOCKET_PREFIX "%u", &disk) == 1 && disk < MAX_DISKS) {
    control_fds[disk] = fd;
    return dup2(FD_FIRST_DISK + disk, fd) < 0 ? -1 : 0;
  }
  return HOST(connect)(fd, address, length);
}

ssize_t channels_write_console(const void* buffer, size_t bytes) {
  ssize_t written;
  while ((written = syscall(SYS_write, FD_CONSOLE, buffer, bytes)) < 0 && errno == EAGAIN) {
    poll(&(struct pollfd){.fd = FD_CONSOLE, .events = POLLOUT}, 1, -1);
  }
  return written;
}
