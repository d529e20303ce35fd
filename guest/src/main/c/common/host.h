/* The host's own functions and clocks, behind the wrappers of this library. */
#pragma once

#include <bits/types/siginfo_t.h>
#include <dlfcn.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <time.h>

#include "../clock/core/units.h"

enum { PAGE_BYTES = 4096 };

/* signal.h is left out for the sake of host_calls.c. */
typedef void (*signal_handler)(int, siginfo_t*, void*);

/* Marks a function that replaces libc's for the kernel. Everything else is hidden. */
#define WRAPPER __attribute__((visibility("default")))

/* Marks a variable that belongs to the guest, and is parked with it. The others start afresh. */
#define PARKED __attribute__((section("parked")))

/* The function that a wrapper stands in front of. */
#define HOST(name)                             \
  ({                                           \
    static __typeof__(name)* next;             \
    if (!next) next = dlsym(RTLD_NEXT, #name); \
    next;                                      \
  })

static inline int64_t to_ns(struct timespec time) {
  return time.tv_sec * NS_PER_SECOND + time.tv_nsec;
}

static inline struct timespec to_timespec(int64_t ns) {
  return (struct timespec){.tv_sec = ns / NS_PER_SECOND, .tv_nsec = ns % NS_PER_SECOND};
}

/* A system call without libc, whose errno is not there in a program's process. Arguments that are
 * left out are zeros. A failure is a negative errno. */
#define host_call(number, ...) host_call_with(number, (long[6]){__VA_ARGS__})

static inline long host_call_with(long number, const long arguments[6]) {
  register long r10 __asm__("r10") = arguments[3];
  register long r8 __asm__("r8") = arguments[4];
  register long r9 __asm__("r9") = arguments[5];
  __asm__ volatile("syscall"
                   : "+a"(number)
                   : "D"(arguments[0]), "S"(arguments[1]), "d"(arguments[2]), "r"(r10), "r"(r8),
                     "r"(r9)
                   : "rcx", "r11", "memory");
  return number;
}

/* A system call, since the vDSO would use rdtsc; see tsc_forbid. */
static inline int64_t host_clock_ns(clockid_t clock) {
  struct timespec time = {0};
  host_call(SYS_clock_gettime, clock, (long)&time);
  return to_ns(time);
}

static inline int64_t host_ns(void) { return host_clock_ns(CLOCK_MONOTONIC); }
