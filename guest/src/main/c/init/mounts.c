#include "mounts.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <mntent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "discarded.h"
#include "files.h"
#include "job.h"
#include "modules.h"
#include "root.h"
#include "simulator.h"

static void mount_or_fail(const char* type, const char* target, const char* options) {
  if (mount(type, target, type, 0, options) < 0) fail("cannot mount %s at %s: %m", type, target);
}

static void link_or_fail(const char* target, const char* path) {
  if (symlink(target, path) < 0) fail("cannot create %s: %m", path);
}

static void mount_devices(void) {
  if (mount("devtmpfs", "/dev", "devtmpfs", 0, NULL) < 0 && errno != EBUSY) {
    fail("cannot mount /dev: %m; the kernel needs CONFIG_DEVTMPFS");
  }
  mkdir("/dev/pts", 0755);
  mount("devpts", "/dev/pts", "devpts", 0, NULL);
  link_or_fail("/proc/self/fd", "/dev/fd");
  link_or_fail("/proc/self/fd/0", "/dev/stdin");
  link_or_fail("/proc/self/fd/1", "/dev/stdout");
  link_or_fail("/proc/self/fd/2", "/dev/stderr");
}

/* Puts each of the host's entries into the current directory, read-only. */
static void bind_host_entries(void) {
  glob_t entries = {0};
  glob("host/*", GLOB_PERIOD | GLOB_MARK, NULL, &entries);
  for (size_t i = 0; i < entries.gl_pathc; i++) {
    const char* name = entries.gl_pathv[i] + strlen("host/");
    bool is_directory = strchr(name, '/');
    if ((is_directory ? mkdir(name, 0755) : mknod(name, S_IFREG | 0644, 0)) == 0) {
      mount(entries.gl_pathv[i], name, NULL, MS_BIND, NULL);
    }
  }
  globfree(&entries);
}

/* Shows the host's files, and keeps changes in guest memory. The layers are in a tmpfs that the
 * overlay then covers. */
static void mount_scratch(const char* directory) {
  make_directories(directory);
  mount_or_fail("tmpfs", directory, NULL);
  if (chdir(directory) < 0) fail("cannot enter %s: %m", directory);
  mkdir("host", 0755);
  mkdir("changes", 01777);
  discarded_watch(directory, "changes");
  mkdir("work", 0755);
  mount("hostfs", "host", "hostfs", MS_RDONLY, directory);
  if (mount("overlay", directory, "overlay", 0, "lowerdir=host,upperdir=changes,workdir=work") <
      0) {
    static bool warned;
    if (!warned)
      warn(
          "the guest kernel has no overlay file system, so what the host has in /tmp and /run is "
          "read-only");
    warned = true;
    bind_host_entries();
    umount2("host", MNT_DETACH);
    rmdir("host");
    rmdir("changes");
    rmdir("work");
  }
}

static void mount_shares_in(const char* place) {
  for (char** directory = job_values(JOB_SHARE); *directory; directory++) {
    size_t length = strlen(place);
    if (strncmp(*directory, place, length) != 0 || !strchr("/", (*directory)[length])) continue;
    make_directories(*directory);
    mount_or_fail("hostfs", *directory, *directory);
  }
}

static void mount_scratch_and_shares(void) {
  for (char** directory = job_values(JOB_SCRATCH); *directory; directory++)
    mount_scratch(*directory);
  mount_shares_in("");
  root_prepare();
}

void mounts_prepare(void) {
  mount_or_fail("proc", "/proc", NULL);
  mount_or_fail("sysfs", "/sys", NULL);
  mount_devices();
  modules_load("overlay", "");
  mount_scratch_and_shares();
  if (chdir("/") < 0) fail("cannot enter /: %m");
}

void mounts_renew(void) {
  mount_or_fail("proc", "/proc", NULL);
  mount_scratch_and_shares();
  if (chdir(job_value(JOB_DIRECTORY)) < 0) fail("cannot enter %s: %m", job_value(JOB_DIRECTORY));
}

void mounts_make_own(void) {
  char common[32];
  int fd = open("/run/fermata", O_PATH | O_CLOEXEC);
  snprintf(common, sizeof common, "/proc/self/fd/%d", fd);
  mount_or_fail("sysfs", "/sys", NULL);
  mount_scratch("/run");
  mount_shares_in("/run");
  mount_scratch("/dev/shm");
  mount_shares_in("/dev/shm");
  mkdir("/run/fermata", 0755);
  if (mount(common, "/run/fermata", NULL, MS_BIND, NULL) < 0) fail("cannot mount /run/fermata: %m");
  close(fd);
}

/* Recurses so that later mounts, which may lie on earlier ones, go first. */
static void release_from(FILE* table) {
  struct mntent* entry = getmntent(table);
  if (!entry) return;
  bool on_disk =
      strncmp(entry->mnt_fsname, "/dev/", 5) == 0 && strcmp(entry->mnt_type, "hostfs") != 0;
  char* directory = on_disk ? strdup(entry->mnt_dir) : NULL;
  release_from(table);
  /* A file system that a loop device or another mount still holds is at least made clean. */
  if (directory && umount(directory) < 0 &&
      mount(NULL, directory, NULL, MS_REMOUNT | MS_RDONLY, NULL) < 0) {
    warn("could not unmount %s (%m); its data is written, but it may need a check", directory);
  }
  free(directory);
}

void mounts_release_disks(void) {
  sync();
  FILE* table = setmntent("/proc/mounts", "r");
  if (!table) fail("cannot read /proc/mounts: %m");
  release_from(table);
  endmntent(table);
}
