/* Interrupt lines: the descriptors through which the kernel hears of a disk's completion or the
 * doorbell. It finds a raised line with epoll_wait and then reads it; both are answered here. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

void lines_create_doorbell(void);
void lines_connect_disk(int disk, int fd);

/* Whether the simulator wants a line raised. */
bool lines_are_requested(void);

/* Returns whether it raised any. */
bool lines_raise_requested(void);

/* Whether the kernel has yet to take an interrupt that was raised. */
bool lines_are_raised(void);

/* The line that the kernel reads through fd, or -1. */
int lines_find(int fd);
ssize_t lines_read(int line, void* buffer, size_t bytes);
