/* The simulated disks. */
#pragma once

/* Loads the driver, and sets each disk's scheduler and rotational flag. */
void disks_attach(void);

/* Mounts the first disk at /mnt. */
/* Tells the kernel what the job says of them. */
void disks_configure(void);

void disks_mount(int disk);
