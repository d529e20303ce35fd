/* Interrupt lines: the sockets whose SIGIO tells the kernel of a disk's completion or the doorbell.
 */
#pragma once

#include <stdbool.h>

void lines_create_doorbell(void);

/* The kernel reads read_fd; the library keeps a duplicate of write_fd. */
void lines_connect_disk(int disk, int read_fd, int write_fd);

/* Whether the simulator wants a line raised. */
bool lines_are_requested(void);
void lines_raise_requested(void);

/* Whether the kernel has yet to take an interrupt that was raised. */
bool lines_are_raised(void);

/* The line that the kernel reads through fd, or -1. */
int lines_find(int fd);
void lines_note_taken(int line);
