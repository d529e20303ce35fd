/* The descriptors on which the kernel talks to the simulator. */
#pragma once

#include <sys/types.h>

/* The disk whose vhost-user socket this is, or -1. */
int channels_disk_of(int fd);

/* Puts this run's sockets where a parked guest had its own. */
void channels_revive(void);

/* The kernel makes the console non-blocking, and would drop what does not fit. This waits. */
ssize_t channels_write_console(const void* buffer, size_t bytes);
