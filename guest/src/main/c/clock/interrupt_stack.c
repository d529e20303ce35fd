#include "interrupt_stack.h"

#include <signal.h>

static stack_t stack;
static bool is_borrowed;

void interrupt_stack_find(void) { sigaltstack(NULL, &stack); }

bool interrupt_stack_holds(uintptr_t address) {
  return address - (uintptr_t)stack.ss_sp <= stack.ss_size;
}

static bool is_current(void) {
  return interrupt_stack_holds((uintptr_t)__builtin_frame_address(0));
}

bool interrupt_stack_in_handler(void) { return is_current() && !is_borrowed; }

bool interrupt_stack_borrow(bool borrowed) {
  bool was = is_borrowed;
  is_borrowed = borrowed;
  return was;
}

/* call_on_stack(signal, info, context, handler, top) */
void call_on_stack(int, siginfo_t*, void*, signal_handler, void*);
__asm__(
    ".pushsection .text\n"
    "call_on_stack:\n"
    "  push %rbp\n"
    "  mov %rsp, %rbp\n"
    "  mov %r8, %rsp\n"
    "  call *%rcx\n"
    "  leave\n"
    "  ret\n"
    ".popsection\n");

void interrupt_stack_call(signal_handler handler, int signal) {
  static siginfo_t info;
  static ucontext_t context;
  if (is_current()) {
    handler(signal, &info, &context);
  } else {
    call_on_stack(signal, &info, &context, handler,
                  (void*)(((uintptr_t)stack.ss_sp + stack.ss_size - 64) & ~15UL));
  }
}
