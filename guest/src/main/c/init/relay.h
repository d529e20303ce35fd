/* Init's main loop: passes on its children's output, feeds their input, and reaps them. */
#pragma once

#include <sys/types.h>

#include "../protocol/hypercall.h"

/* From here on init runs ahead of every other process, and its time is not charged. */
void relay_start(void);

/* The descriptor that children write a stream to. */
int relay_stream_fd(enum stream stream);

/* Relays until the child ends, and returns its status as a shell would. With -1, until all have. */
int relay_until_exit(pid_t child);

/* The same, but a resumed guest's new job ends the wait too. */
enum { RELAY_NEW_JOB = -1 };
int relay_until_exit_or_job(pid_t child);

/* Gives the commands from now on a terminal, if the job asks for one. */
void relay_add_terminal(void);

/* Passes on the output that has been written so far. */
void relay_drain(void);
