/* The simulated disks. */
#pragma once

/* Loads the driver, and sets each disk's scheduler and rotational flag. */
void disks_attach(void);

/* Mounts the first disk at /mnt. */
void disks_mount_first(void);
