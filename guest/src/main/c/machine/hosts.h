/* The guest's host processes. The first is the kernel's own, and the only one in which libc works.
 * Each of the others holds one address space of the guest's, below the kernel's memory.
 *
 * There is one thread of control, which moves between them: all but one sleep. The kernel runs in
 * whichever it finds itself in, and moves only to run a program or to call libc. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "../clock/core/stopwatch.h"

enum { HOME = 0 };

/* What a process knows of itself. Each has its own, at one address. */
struct own_host {
  int index;
  int pid;
  volatile bool has_control;
  uint64_t fs_base, gs_base;
  struct stopwatch watch;
};

extern struct own_host* own_host;

/* Takes what each process does first, this one included. */
void hosts_start(void (*prepare)(void));

/* Returns in the other process. The clock must be paused. */
void hosts_move_to(int index);

/* Returns a process that no address space has, or -1 if the host allows no more. A used one is
 * warm, and so comes first. It still has its old mappings. */
int hosts_take(void);
void hosts_give_back(int index);

/* A resumed guest starts each of its processes when it first moves there. Until then, the id is 0.
 */
int hosts_count(void);
bool hosts_is_spare(int index);
int hosts_pid(int index);
