/* A container's root, in which the set-up, the command and a check run. Init and the tools that
 * format and repair disks stay in the host's. */
#pragma once

#include <stdbool.h>

/* Mounts it, with fresh room for changes, if the job has one. */
void root_prepare(void);

/* Makes it the caller's root, with this mount namespace's disk in it. Does nothing if there is
 * none. Returns false with errno set if it cannot. */
bool root_enter(void);

/* Puts the image's volumes on the disk. The caller must have entered the root. */
void root_mount_volumes(void);
