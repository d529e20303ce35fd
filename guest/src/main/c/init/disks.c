#include "disks.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>

#include "files.h"
#include "job.h"
#include "modules.h"
#include "simulator.h"

void disks_attach(void) {
  modules_load(job_value(JOB_MODULES), "virtio_blk", "");
  const char* scheduler = job_value(JOB_SCHEDULER);
  char letter = 'a';
  for (char** rotational = job_values(JOB_ROTATIONAL); *rotational; rotational++, letter++) {
    if (!write_text(*rotational, "/sys/block/vd%c/queue/rotational", letter)) {
      fail("the guest found no /dev/vd%c; its kernel needs CONFIG_VIRTIO_UML and CONFIG_VIRTIO_BLK",
           letter);
    }
    if (scheduler && !write_text(scheduler, "/sys/block/vd%c/queue/scheduler", letter)) {
      fail("the guest kernel has no %s scheduler; choose another with --scheduler", scheduler);
    }
  }
}

void disks_mount_first(void) {
  unsigned long flags = strtoul(job_value(JOB_MOUNT_FLAGS), NULL, 10);
  if (mount("/dev/vda", "/mnt", job_value(JOB_FS), flags, job_value(JOB_MOUNT_DATA)) < 0)
    fail("%m");
}
