/* Host calls that a real machine would not make: hostfs, address-space upkeep and interrupt
 * polling. The clock is paused over each of them. */
#include <linux/fcntl.h>
#include <linux/memfd.h>
#include <sys/syscall.h>

#include "clock.h"
#include "host.h"
#include "mailbox.h"

/* All these take at most six integers or pointers, so one signature forwards them on x86-64.
 * libc's headers, which would contradict it, are left out of this file. */
#define ARGUMENTS long a, long b, long c, long d, long e, long f

long syscall(long number, ...);

#define FORWARD_PAUSED(name)                  \
  clock_pause();                              \
  long result = HOST(name)(a, b, c, d, e, f); \
  clock_resume();                             \
  return result

#define PAUSED(name) \
  WRAPPER long name(ARGUMENTS) { FORWARD_PAUSED(name); }

/* The kernel keeps its RAM in an unnamed file in a temporary directory, which containers often
 * mount small or noexec. A memory file has neither limit. */
#define PAUSED_OPEN(name)                                         \
  WRAPPER long name(ARGUMENTS) {                                  \
    if (mailbox && !clock_live && (b & O_TMPFILE) == O_TMPFILE) { \
      return syscall(SYS_memfd_create, "guest-ram", MFD_CLOEXEC); \
    }                                                             \
    FORWARD_PAUSED(name);                                         \
  }

/* clang-format off */
PAUSED_OPEN(open) PAUSED_OPEN(open64)
PAUSED(access) PAUSED(close) PAUSED(readlink) PAUSED(statfs64) PAUSED(statx)
PAUSED(stat64) PAUSED(lstat64) PAUSED(fstat64) PAUSED(__lxstat64) PAUSED(__fxstat64)
PAUSED(opendir) PAUSED(readdir64) PAUSED(seekdir) PAUSED(closedir)
PAUSED(pread64) PAUSED(pwrite64) PAUSED(lseek64) PAUSED(fsync) PAUSED(fdatasync)
PAUSED(mkdir) PAUSED(rmdir) PAUSED(link) PAUSED(symlink) PAUSED(unlink) PAUSED(rename)
PAUSED(chmod) PAUSED(fchmod) PAUSED(chown) PAUSED(fchown) PAUSED(utimes) PAUSED(futimes)
PAUSED(truncate64) PAUSED(ftruncate64)
PAUSED(mmap64) PAUSED(munmap) PAUSED(mprotect) PAUSED(madvise)
PAUSED(epoll_wait) PAUSED(getpid)
    /* clang-format on */
