/* Switches between stacks, and to programs. */
#pragma once

#include <stdint.h>
#include <sys/user.h>

/* Saves this stack, and goes on where the other one was saved. */
void context_switch(void** saved, void* other);

/* Returns a stack that, once it is switched to, calls a function which must not return. */
void* context_create(void* stack_top, void (*entry)(void));

/* The program that is running. The assembly knows this layout. */
extern struct context {
  struct user_regs_struct* registers;
  void* fpu; /* Aligned for xsave. */
  uint64_t fpu_features;
  void* kernel_stack;
  /* The cycle counter, as near to the program's own instructions as it can be read. */
  uint64_t left_at, back_at;
} context_program;

/* Saves this stack and runs that program, until it jumps to context_gate or a signal's handler
 * calls context_return. */
void context_run(void);

/* Takes the place of the syscall instruction, with the next one's address in rcx. It leaves the
 * registers as that would for a kernel. */
void context_gate(void);

_Noreturn void context_return(void* saved);
