#include "root.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "discarded.h"
#include "files.h"
#include "job.h"
#include "simulator.h"

/* Of all places only /dev is the same on every node. */
#define BASE "/dev/.root"
#define TOP BASE "/top"
#define BINDS BASE "/binds" /* Paths, each ended by a NUL. */
#define HOST_FOLDER "/host"

/* From linux/mount.h, which cannot be included beside an older libc's sys/mount.h. */
enum { SET_FLAG = 0, SET_STRING = 1, CREATE = 6, CLONE_TREE = 1, RECURSIVE = 0x8000, FROM_FD = 4 };

enum { LONGEST_STRING = 255, MOST_BINDS = 1024 };

static bool attach(int tree, const char* path) {
  return syscall(SYS_move_mount, tree, "", AT_FDCWD, path, FROM_FD | 0x10 /* follows links */) == 0;
}

static void mount_lower(const char* path) {
  int context = syscall(SYS_fsopen, "hostfs", 1 /* close on exec */);
  if (syscall(SYS_fsconfig, context, SET_FLAG, "root", NULL, 0) < 0)
    fail("this kernel cannot mount a root: %m; leave --kernel out");
  for (size_t at = 0; at < strlen(path); at += LONGEST_STRING) {
    char part[LONGEST_STRING + 1];
    snprintf(part, sizeof part, "%s", path + at);
    syscall(SYS_fsconfig, context, SET_STRING, "hostfs", part, 0);
  }
  syscall(SYS_fsconfig, context, SET_FLAG, "ro", NULL, 0);
  syscall(SYS_fsconfig, context, CREATE, NULL, NULL, 0);
  int tree = syscall(SYS_fsmount, context, 1, 0);
  if (!attach(tree, BASE "/lower")) fail("cannot mount the root %s: %m", path);
  close(tree);
  close(context);
}

/* What a user cannot store on the host: owners, special bits and devices. No path has a link in it.
 */
static void apply_attributes(const char* list) {
  FILE* entries = fopen(list, "re");
  int top = open(TOP, O_PATH | O_CLOEXEC);
  if (!entries) fail("cannot read %s: %m; delete its folder, and run again", list);
  char* entry = NULL;
  for (size_t room = 0; getdelim(&entry, &room, 0, entries) > 0;) {
    unsigned mode, user, group, major, minor;
    int length;
    if (sscanf(entry, "%o %u %u %u %u%n", &mode, &user, &group, &major, &minor, &length) != 5)
      continue;
    const char* path = entry + length + 1;
    if (S_ISCHR(mode) || S_ISBLK(mode) || S_ISFIFO(mode)) {
      unlinkat(top, path, 0);
      if (mknodat(top, path, mode, makedev(major, minor)) < 0) continue;
    }
    if (fchownat(top, path, user, group, AT_SYMLINK_NOFOLLOW) < 0 ||
        (!S_ISLNK(mode) && fchmodat(top, path, mode & 07777, 0) < 0))
      fail("cannot give /%s its owner: %m; raise --memory", path);
  }
  free(entry);
  fclose(entries);
  close(top);
}

void root_prepare(void) {
  if (!job_value(JOB_ROOT)) return;
  mkdir(BASE, 0755);
  if (mount("tmpfs", BASE, "tmpfs", 0, "mode=755") < 0) fail("cannot mount " BASE ": %m");
  static const char* const FOLDERS[] = {BASE "/lower", BASE "/changes", BASE "/work", TOP, NULL};
  for (const char* const* folder = FOLDERS; *folder; folder++) mkdir(*folder, 0755);
  mount_lower(job_value(JOB_ROOT));
  if (mount("overlay", TOP, "overlay", 0,
            "lowerdir=" BASE "/lower,upperdir=" BASE "/changes,workdir=" BASE
            "/work,metacopy=on,redirect_dir=on") < 0)
    fail("cannot mount the root %s: %m", job_value(JOB_ROOT));
  mount(NULL, BASE, NULL, MS_UNBINDABLE, NULL);
  if (job_value(JOB_ROOT_ATTRIBUTES)) apply_attributes(job_value(JOB_ROOT_ATTRIBUTES));
  discarded_watch_root(BASE "/changes");
  FILE* binds = fopen(BINDS, "we");
  for (char** path = job_values(JOB_ROOT_BIND); *path; path++)
    fwrite(*path, strlen(*path) + 1, 1, binds);
  fclose(binds);
}

static bool is_same(const struct stat* one, const char* path) {
  struct stat other;
  return stat(path, &other) == 0 && one->st_dev == other.st_dev && one->st_ino == other.st_ino;
}

static bool bind_tree(int tree, const char* path) {
  struct stat status;
  if (fstat(tree, &status) < 0 || is_same(&status, path)) return true;
  if (S_ISDIR(status.st_mode)) {
    make_directories(path);
    return attach(tree, path);
  }
  close(open(path, O_CREAT | O_RDONLY, 0644));
  return attach(tree, path) || errno == ENOENT; /* An image need not have /etc. */
}

bool root_enter(void) {
  FILE* binds = fopen(BINDS, "re");
  if (!binds) return true;
  char* paths[MOST_BINDS] = {0};
  int trees[MOST_BINDS], count = 0;
  for (size_t room = 0; count < MOST_BINDS && getdelim(&paths[count], &room, 0, binds) > 0;
       room = 0) {
    bool is_host = strcmp(paths[count], "/") == 0;
    trees[count] = syscall(SYS_open_tree, AT_FDCWD, paths[count],
                           CLONE_TREE | O_CLOEXEC | (is_host ? 0 : RECURSIVE));
    count++;
  }
  fclose(binds);
  bool entered = chroot(TOP) == 0 && chdir("/") == 0;
  for (int i = 0; i < count; i++) {
    entered = entered && bind_tree(trees[i], strcmp(paths[i], "/") == 0 ? HOST_FOLDER : paths[i]);
    close(trees[i]);
    free(paths[i]);
  }
  return entered;
}

void root_mount_volumes(void) {
  for (char** volume = job_values(JOB_ROOT_VOLUME); *volume; volume++) {
    char on_disk[PATH_MAX];
    struct stat status;
    snprintf(on_disk, sizeof on_disk, "/mnt%s", *volume);
    make_directories(*volume);
    if (access(on_disk, F_OK) < 0 && stat(*volume, &status) == 0) {
      make_directories(on_disk);
      if (chown(on_disk, status.st_uid, status.st_gid) < 0 || chmod(on_disk, status.st_mode) < 0)
        fail("cannot make %s for the image's volume: %m", on_disk);
      sync();
    }
    if (stat(on_disk, &status) < 0 ||
        (!is_same(&status, *volume) && mount(on_disk, *volume, NULL, MS_BIND, NULL) < 0))
      fail("cannot put the image's volume %s on the disk: %m", *volume);
  }
}
