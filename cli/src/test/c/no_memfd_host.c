/* Preloaded behind the clock library: gives it no memory file, so that the kernel falls back on a
 * temporary file for its RAM. */
#include <errno.h>

int memfd_create(const char* name, unsigned flags) {
  (void)name, (void)flags;
  errno = EOPNOTSUPP;
  return -1;
}
