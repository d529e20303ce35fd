/* Preloaded behind the clock library: makes prctl act as on a virtual machine that accepts the
 * request to trap rdtsc, and then lets the instruction through. */
#define _GNU_SOURCE
#include <linux/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

int prctl(int option, long a, long b, long c, long d) {
  return option == PR_SET_TSC ? 0 : syscall(SYS_prctl, option, a, b, c, d);
}
