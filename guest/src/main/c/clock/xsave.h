/* A process's FPU state, which the kernel fetches after every trap and restores before every
 * resume.
 *
 * Up to Linux 6.12 it saves 2,696 bytes, and the host refuses to restore anything but its whole
 * XSAVE area, which AMX makes larger; so the state is padded. Restoring what the process already
 * has is skipped. */
#pragma once

#include <sys/types.h>
#include <sys/uio.h>

/* PTRACE_GETREGSET and PTRACE_SETREGSET of NT_X86_XSTATE. */
long xsave_fetch(pid_t pid, struct iovec* state);
long xsave_restore(pid_t pid, const struct iovec* state);

/* A process is about to run, and may change its state. */
void xsave_forget(void);
