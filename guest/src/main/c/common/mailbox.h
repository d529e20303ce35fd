/* The link to the simulator: shared memory for the words, and a pipe each way to wake a sleeper. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "../protocol/mailbox_layout.h"

extern struct mailbox* mailbox;

void mailbox_open(void);

static inline void mailbox_report(enum flaw flaw) { mailbox->flaws |= 1 << flaw; }

/* Hands the turn to the simulator and waits for its result. The clock must be paused. */
int64_t mailbox_ask(enum question question, int64_t subject, int64_t value);
