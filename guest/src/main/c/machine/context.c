#include "context.h"

#include <stddef.h>

enum { CALLEE_SAVED = 6 };

struct context context_program;

_Static_assert(offsetof(struct user_regs_struct, rsp) == 152,
               "they are pushed and popped in order");

/* iretq is allowed within one privilege level, and is the one way to set every register. It is
 * slow, so where rcx holds the address, as after a system call, a jump does the same. */
__asm__(
    ".macro function name\n"
    "  .globl \\name; .hidden \\name; .type \\name, @function; \\name:\n"
    ".endm\n"
    ".macro save_stack\n"
    "  push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
    "  mov %rsp, (%rdi)\n"
    ".endm\n"
    ".text\n"
    "function context_switch\n"
    "  save_stack\n"
    "  mov %rsi, %rdi\n"
    "function context_return\n"
    "  mov %rdi, %rsp\n"
    "  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp\n"
    "  ret\n"
    "registers = context_program; fpu = registers + 8; features = fpu + 8\n"
    "kernel_stack = features + 8; left_at = kernel_stack + 8; back_at = left_at + 8\n"
    ".macro move_fpu instruction\n"
    "  mov fpu(%rip), %rdi; mov features(%rip), %eax; mov features + 4(%rip), %edx\n"
    "  \\instruction (%rdi)\n"
    ".endm\n"
    ".macro read_cycles into\n"
    "  cmpb $0, cycles_are_off(%rip); jne 1f\n"
    "  lfence; rdtsc; mov %eax, \\into(%rip); mov %edx, \\into + 4(%rip)\n"
    "1:\n"
    ".endm\n"
    "function context_run\n"
    "  lea kernel_stack(%rip), %rdi; save_stack\n"
    "  move_fpu xrstor64\n"
    "  read_cycles left_at\n"
    "  mov registers(%rip), %rsp\n"
    "  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbp; pop %rbx; pop %r11; pop %r10\n"
    "  pop %r9; pop %r8; pop %rax; pop %rcx; pop %rdx; pop %rsi; pop %rdi\n"
    "  add $8, %rsp\n" /* orig_rax. Then come rip, cs, the flags, rsp and ss. */
    "  cmp (%rsp), %rcx; jne 2f\n"
    "  testl $0x100, 16(%rsp); jnz 2f\n" /* A single step would end in here. */
    "  add $16, %rsp; popfq; pop %rsp; jmp *%rcx\n"
    "2:iretq\n"
    "function context_gate\n"
    "  mov registers(%rip), %r11; mov %rsp, 152(%r11); lea 152(%r11), %rsp\n"
    "  pushfq; mov (%rsp), %r11; lea -8(%rsp), %rsp; push %rcx; push %rax\n"
    "  push %rdi; push %rsi; push %rdx; push %rcx; push %rax; push %r8; push %r9\n"
    "  push %r10; push %r11; push %rbx; push %rbp; push %r12; push %r13; push %r14; push %r15\n"
    "  read_cycles back_at\n"
    "  move_fpu xsave64\n"
    "  mov kernel_stack(%rip), %rsp\n"
    /* C needs the usual rounding, direction of strings and leave to be unaligned. */
    "  push $0x1f80; ldmxcsr (%rsp)\n"
    "  test $0x40400, %r11d; jz 3f; push $0; popfq\n"
    "3:lea 8(%rsp), %rdi; jmp context_return\n");

void* context_create(void* stack_top, void (*entry)(void)) {
  void** stack = (void**)stack_top - 2;
  stack[0] = entry;
  stack[1] = NULL;
  for (int i = 0; i < CALLEE_SAVED; i++) *--stack = NULL;
  return stack;
}
