#include "libc_gate.h"

#include <fcntl.h>
#include <link.h>
#include <stdarg.h>
#include <sys/mman.h>

#include "../common/host.h"
#include "hosts.h"
#include "kernel.h"
#include "memory.h"
#include "timing.h"

#define MAX_IMPORTS 512
#define STRING(text) #text
#define EXPANDED(macro) STRING(macro)

enum { THUNK_BYTES = 16, REGISTER_ARGUMENTS = 6 };

static void* imports[MAX_IMPORTS];
extern const char libc_thunks[] __attribute__((visibility("hidden")));

static __attribute__((used)) void* enter(int import, const uintptr_t* arguments) {
  timing_pause();
  hosts_move_to(HOME);
  for (int i = 0; i < REGISTER_ARGUMENTS; i++) memory_prepare(arguments[i]);
  return imports[import];
}

static __attribute__((used)) void leave(void) { timing_resume(); }

/* The kernel has no floating point, so arguments are words: six in registers, and here up to eight
 * more on the stack. */
__asm__(
    ".text\n"
    ".balign 16\n"
    "libc_thunks:\n"
    "import = 0\n"
    ".rept " EXPANDED(MAX_IMPORTS) "\n"
    "  mov $import, %r11d; jmp 1f; .balign 16\n"
    "  import = import + 1\n"
    ".endr\n"
    "1:push %rbp; mov %rsp, %rbp; and $-16, %rsp\n"
    "  .irp offset, 72, 64, 56, 48, 40, 32, 24, 16\n"
    "    push \\offset(%rbp)\n"
    "  .endr\n"
    "  push %r9; push %r8; push %rcx; push %rdx; push %rsi; push %rdi\n"
    "  mov %r11d, %edi; mov %rsp, %rsi; call enter; mov %rax, %r11\n"
    "  pop %rdi; pop %rsi; pop %rdx; pop %rcx; pop %r8; pop %r9\n"
    "  xor %eax, %eax; call *%r11\n"
    "  push %rax; push %rdx; call leave; pop %rdx; pop %rax\n"
    "  leave; ret\n");

void libc_gate_install(void) {
  const ElfW(Rela)* relocations = NULL;
  size_t count = 0;
  for (const ElfW(Dyn)* entry = _r_debug.r_map->l_ld; entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag == DT_JMPREL) relocations = (const ElfW(Rela)*)entry->d_un.d_ptr;
    if (entry->d_tag == DT_PLTRELSZ) count = entry->d_un.d_val / sizeof *relocations;
  }
  if (!relocations || count > MAX_IMPORTS)
    kernel_abandon("cannot find this kernel's calls of libc; build it without CONFIG_STATIC_LINK");
  for (size_t i = 0; i < count; i++) {
    const void** slot = (const void**)relocations[i].r_offset;
    imports[i] = (void*)*slot;
    *slot = libc_thunks + i * THUNK_BYTES;
  }
}

/* The kernel would keep its RAM in an unnamed file in a temporary directory. */
WRAPPER int open64(const char* path, int flags, ...) {
  va_list arguments;
  va_start(arguments, flags);
  mode_t mode = va_arg(arguments, mode_t);
  va_end(arguments);
  return kernel && (flags & O_TMPFILE) == O_TMPFILE ? memory_file()
                                                    : HOST(open64)(path, flags, mode);
}

WRAPPER void* mmap64(void* address, size_t bytes, int protection, int flags, int fd, off64_t at) {
  if (kernel && fd == memory_file()) memory_fetch(at, bytes);
  void* mapped = HOST(mmap64)(address, bytes, protection, flags, fd, at);
  if (kernel && mapped != MAP_FAILED) memory_note_mapping((uintptr_t)mapped, bytes, fd);
  return mapped;
}

WRAPPER int munmap(void* address, size_t bytes) {
  memory_note_unmapping();
  return HOST(munmap)(address, bytes);
}
