#include "tsc.h"

#include <signal.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <x86intrin.h>

#include "clock.h"
#include "host.h"

enum { RDTSC = 0x310f, RDTSC_BYTES = 2, RDTSCP = 0xf9010f, RDTSCP_BYTES = 3 };

static int64_t start_ns;
static uint64_t start_cycles;
static long double cycles_per_ns;

void tsc_start_calibration(void) {
  start_ns = host_ns();
  start_cycles = __rdtsc();
}

void tsc_finish_calibration(void) {
  int64_t elapsed_ns = host_ns() - start_ns;
  cycles_per_ns = (long double)(__rdtsc() - start_cycles) / elapsed_ns;
}

void tsc_forbid(void) { prctl(PR_SET_TSC, PR_TSC_SIGSEGV); }

/* Aligned words are read, and no more than needed, since the next page may not be mapped. */
static uint32_t code_byte(pid_t pid, uint64_t address) {
  uint64_t word = HOST(ptrace)(PTRACE_PEEKTEXT, pid, address & ~7ULL, NULL);
  return (word >> 8 * (address & 7)) & 0xff;
}

int tsc_instruction_bytes(pid_t pid, const struct user_regs_struct* registers) {
  siginfo_t fault;
  if (HOST(ptrace)(PTRACE_GETSIGINFO, pid, NULL, &fault) < 0 || fault.si_code != SI_KERNEL)
    return 0;
  uint32_t code = code_byte(pid, registers->rip) | code_byte(pid, registers->rip + 1) << 8;
  if (code == RDTSC) return RDTSC_BYTES;
  return (code | code_byte(pid, registers->rip + 2) << 16) == RDTSCP ? RDTSCP_BYTES : 0;
}

void tsc_emulate(struct user_regs_struct* registers, int instruction_bytes) {
  uint64_t cycles = clock_now_ns() * cycles_per_ns;
  registers->rax = (uint32_t)cycles;
  registers->rdx = cycles >> 32;
  if (instruction_bytes == RDTSCP_BYTES) registers->rcx = 0; /* The CPU's number. */
  registers->rip += instruction_bytes;
}
