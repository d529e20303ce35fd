/* The links between nodes: a veth pair for each two, with netem at both ends. Netem runs on the
 * guest's clock, and packets on their way are the guest's memory. */
#pragma once

#include <stdbool.h>

void links_create(void);

/* Gives them what the job says, if it says anything. */
void links_configure(void);

/* Cuts or mends one direction. The caller is left in the first node's network. */
bool links_set(const char* from, const char* to, bool cut);
