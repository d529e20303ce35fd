#include "redirects.h"

#include <elf.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "host.h"
#include "mailbox.h"

enum { MAX_SECTIONS = 128, MAX_NAMES_BYTES = 4096, PAGE_BYTES = 4096, NEAR_BYTES = 64 << 20 };

struct exported_symbol {
  uintptr_t address;
  const char* name;
  const char* namespace;
};

struct redirect {
  const char* name;
  void* replacement;
};

static void do_nothing(void) {}

static void jump(uintptr_t from, void* to) {
  unsigned char code[] = {0x48, 0xb8, 0, 0, 0,    0,
                          0,    0,    0, 0, 0xff, 0xe0}; /* movabs to, %rax; jmp *%rax */
  memcpy(code + 2, &to, sizeof to);
  uintptr_t page = from / PAGE_BYTES * PAGE_BYTES;
  if (syscall(SYS_mprotect, page, from + sizeof code - page, PROT_READ | PROT_WRITE | PROT_EXEC) ==
      0) {
    memcpy((void*)from, code, sizeof code);
  }
}

static void search(const Elf64_Shdr* table, const struct redirect* redirects) {
  const struct exported_symbol* symbols = (const void*)table->sh_addr;
  for (size_t i = 0; i < table->sh_size / sizeof *symbols; i++) {
    if ((uintptr_t)symbols[i].name - table->sh_addr + NEAR_BYTES > 2 * NEAR_BYTES)
      return; /* Another layout. */
    for (const struct redirect* redirect = redirects; redirect->name; redirect++) {
      if (strcmp(symbols[i].name, redirect->name) == 0)
        jump(symbols[i].address, redirect->replacement);
    }
  }
}

void redirects_install(void) {
  const struct redirect redirects[] = {
      /* User-Mode Linux fetches every path name with strncpy, which pads 4 KiB a byte at a time.
       * That makes a stat ten times as slow as on a real machine. */
      {"strncpy", dlsym(RTLD_DEFAULT, "strncpy")},
      /* This mixes leftovers on the stack, and so the host's doings, into the random pool. */
      {mailbox->counted ? "add_interrupt_randomness" : NULL, do_nothing},
      {NULL, NULL}};

  static Elf64_Shdr sections[MAX_SECTIONS];
  static char names[MAX_NAMES_BYTES + 1];
  Elf64_Ehdr header;
  int fd = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
  if (pread(fd, &header, sizeof header, 0) == sizeof header && header.e_type == ET_EXEC &&
      header.e_shnum <= MAX_SECTIONS && pread(fd, sections, sizeof sections, header.e_shoff) > 0 &&
      pread(fd, names, MAX_NAMES_BYTES, sections[header.e_shstrndx].sh_offset) > 0) {
    for (int i = 0; i < header.e_shnum; i++) {
      const char* name = sections[i].sh_name < MAX_NAMES_BYTES ? names + sections[i].sh_name : "";
      if (strcmp(name, "__ksymtab") == 0 || strcmp(name, "__ksymtab_gpl") == 0)
        search(&sections[i], redirects);
    }
  }
  close(fd);
}
