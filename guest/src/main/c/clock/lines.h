/* Interrupt lines: the descriptors through which the kernel hears of a disk's completion or the
 * doorbell. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void lines_create_doorbell(void);
void lines_connect_disk(int disk, int fd);

/* Whether the simulator wants a line raised. */
bool lines_are_requested(void);

/* Returns whether it raised any. */
bool lines_raise_requested(void);

/* A bit for each line whose interrupt the kernel has yet to take. */
uint32_t lines_raised(void);

/* The line that the kernel reads through fd, or -1. */
int lines_find(int fd);

/* The cookie is how the kernel wants to be told of fd; 0 if it is not listening. */
void lines_listen(int fd, uint64_t cookie);
uint64_t lines_cookie(int line);

/* Lowers a line. Gives what the kernel reads from it, and returns how many bytes that has. */
size_t lines_take(int line, uint64_t* value);
