/* Up to Linux 6.12 the guest kernel saves 2,696 bytes of FPU state, and the host refuses to restore
 * anything but its whole XSAVE area, which AMX makes larger. */
#pragma once

#include <sys/types.h>
#include <sys/uio.h>

/* PTRACE_SETREGSET of NT_X86_XSTATE, padded to the host's size. */
long xsave_restore(pid_t pid, const struct iovec* state);
