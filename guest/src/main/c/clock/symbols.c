#include "symbols.h"

#include <elf.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { MAX_SECTIONS = 128, MAX_NAMES_BYTES = 4096, NEAR_BYTES = 64 << 20 };

struct exported_symbol {
  uintptr_t address;
  const char* name;
  const char* namespace;
};

static uintptr_t search(const Elf64_Shdr* table, const char* name) {
  const struct exported_symbol* symbols = (const void*)table->sh_addr;
  for (size_t i = 0; i < table->sh_size / sizeof *symbols; i++) {
    if ((uintptr_t)symbols[i].name - table->sh_addr + NEAR_BYTES > 2 * NEAR_BYTES)
      return 0; /* Another layout. */
    if (strcmp(symbols[i].name, name) == 0) return symbols[i].address;
  }
  return 0;
}

uintptr_t symbols_find(const char* wanted) {
  static Elf64_Shdr sections[MAX_SECTIONS];
  static char names[MAX_NAMES_BYTES + 1];
  Elf64_Ehdr header;
  uintptr_t address = 0;
  int fd = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
  if (pread(fd, &header, sizeof header, 0) == sizeof header && header.e_type == ET_EXEC &&
      header.e_shnum <= MAX_SECTIONS && header.e_shstrndx < header.e_shnum &&
      pread(fd, sections, sizeof sections, header.e_shoff) > 0 &&
      pread(fd, names, MAX_NAMES_BYTES, sections[header.e_shstrndx].sh_offset) > 0) {
    for (int i = 0; i < header.e_shnum && !address; i++) {
      const char* name = sections[i].sh_name < MAX_NAMES_BYTES ? names + sections[i].sh_name : "";
      if (strcmp(name, "__ksymtab") == 0 || strcmp(name, "__ksymtab_gpl") == 0)
        address = search(&sections[i], wanted);
    }
  }
  close(fd);
  return address;
}
