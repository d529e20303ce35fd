#include "fpu.h"

#include <signal.h>
#include <string.h>
#include <ucontext.h>

#include "kernel.h"

enum { MOST_BYTES = 16384, FIRST_X87_CONTROL = 0x37f, FIRST_MXCSR = 0x1f80 };

/* The end of FXSAVE's area, in which the host describes the rest. */
enum { DESCRIPTION_AT = 464 };

union state {
  struct _xstate fields;
  _Alignas(64) char bytes[MOST_BYTES];
};

static union state first, copy;
static struct _fpx_sw_bytes description;

static void describe(int signal, siginfo_t* info, void* context) {
  (void)signal, (void)info;
  const struct _libc_fpstate* state = ((ucontext_t*)context)->uc_mcontext.fpregs;
  memcpy(&description, (const char*)state + DESCRIPTION_AT, sizeof description);
  first.fields.fpstate.mxcr_mask = state->mxcr_mask;
}

void fpu_probe(void) {
  sigaction(SIGUSR2, &(struct sigaction){.sa_sigaction = describe, .sa_flags = SA_SIGINFO}, NULL);
  raise(SIGUSR2);
  if (description.magic1 != FP_XSTATE_MAGIC1 || description.xstate_size > MOST_BYTES)
    kernel_abandon("this host's CPU has no XSAVE, or too large a one; use --kernel stock");
  first.fields.fpstate.cwd = FIRST_X87_CONTROL;
  first.fields.fpstate.mxcsr = FIRST_MXCSR;
  memcpy(first.bytes + DESCRIPTION_AT, &description, sizeof description);
}

size_t fpu_bytes(void) { return description.xstate_size; }

uint64_t fpu_features(void) { return description.xstate_bv; }

const void* fpu_first(void) { return &first; }

void fpu_make_valid(void* state) {
  struct _xstate* fields = state;
  uint64_t in_use = fields->xstate_hdr.xstate_bv & fpu_features();
  fields->xstate_hdr = (struct _xsave_hdr){.xstate_bv = in_use};
  fields->fpstate.mxcsr &= first.fields.fpstate.mxcr_mask;
}

void* fpu_copy(const void* state) { return memcpy(&copy, state, fpu_bytes()); }
