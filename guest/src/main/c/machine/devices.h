/* The disks' queues and the doorbell. The clock must be paused for all of this. */
#pragma once

#include <stdint.h>

void devices_create_doorbell(void);

/* Puts the simulator's bells where the kernel will read them. */
void devices_ring_doorbell(void);

/* Connects a resumed guest to this run's doorbell and disks. */
void devices_revive(void);

void devices_kick(int disk, int index, void* queue, int pid);

/* The kernel's name for a queue that has been kicked. */
void* devices_queue(int disk, int index);
