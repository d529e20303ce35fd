/* Tells the simulator how long each of the programs' fsync and fdatasync calls took. */
#pragma once

#include <stdint.h>

#include "mailbox.h"

/* The clock must be paused. */
static inline void syncs_add(int64_t from_ns, int64_t to_ns) {
  if (mailbox->sync_count == MAX_SYNCS) mailbox_ask(ASK_ROOM, 0, 0);
  mailbox->syncs_ns[mailbox->sync_count][0] = from_ns;
  mailbox->syncs_ns[mailbox->sync_count++][1] = to_ns;
}
