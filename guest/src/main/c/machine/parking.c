#include "parking.h"

#include <dirent.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../common/host.h"
#include "../common/mailbox.h"
#include "context.h"
#include "fpu.h"
#include "hosts.h"
#include "kernel.h"
#include "mappings.h"
#include "memory.h"

enum { STACK_BYTES = 256 * 1024 };

/* What follows RAM in its file. Then come the variables, and the mappings. */
struct header {
  const void* library;
  uint64_t fpu_bytes, fpu_features;
  size_t mappings;
};

extern char __start_parked[] __attribute__((visibility("hidden")));
extern char __stop_parked[] __attribute__((visibility("hidden")));

static PARKED void* parked_stack;
static int open_directories;

WRAPPER DIR* opendir(const char* path) {
  DIR* directory = HOST(opendir)(path);
  open_directories += directory != NULL;
  return directory;
}

WRAPPER int closedir(DIR* directory) {
  open_directories--;
  return HOST(closedir)(directory);
}

bool parking_is_possible(void) { return open_directories == 0; }

static size_t round_up(size_t bytes, size_t unit) { return (bytes + unit - 1) / unit * unit; }

static size_t variables_bytes(void) { return __stop_parked - __start_parked; }

static size_t mappings_at(void) {
  return round_up(sizeof(struct header) + variables_bytes(), PAGE_BYTES);
}

/* A block is aligned to its size, and so lies within one payload's pages. */
static void tell_free_pages(void) {
  enum { PAGES_AT_ONCE = 8 * HYPERCALL_MAX_BYTES };
  uint8_t bits[HYPERCALL_MAX_BYTES];
  size_t pages = memory_bytes() / PAGE_BYTES;
  for (size_t first = 0; first < pages; first += PAGES_AT_ONCE) {
    memset(bits, 0, sizeof bits);
    for (size_t page = 0; page < PAGES_AT_ONCE && first + page < pages;) {
      size_t end = page + kernel->find_free((first + page) * PAGE_BYTES) / PAGE_BYTES;
      if (end == page) page++;
      for (; page < end && page < PAGES_AT_ONCE; page++) bits[page / 8] |= 1 << page % 8;
    }
    memcpy(mailbox->payload, bits, sizeof bits);
    mailbox->payload_bytes = sizeof bits;
    mailbox_ask(ASK_FREE, 0, first);
  }
}

static void write_whole(const void* bytes, size_t count, size_t offset) {
  for (size_t done = 0; done < count;) {
    ssize_t step = pwrite(memory_file(), (const char*)bytes + done, count - done, offset + done);
    if (step <= 0) kernel_abandon("the host has too little memory to park the guest");
    done += step;
  }
}

static _Noreturn void hand_over(void) {
  tell_free_pages();
  struct header header = {__start_parked, fpu_bytes(), fpu_features(), 0};
  const struct mapping* mappings = mappings_gather(&header.mappings);
  size_t at = round_up(memory_bytes(), RAM_CHUNK_BYTES);
  write_whole(&header, sizeof header, at);
  write_whole(__start_parked, variables_bytes(), at + sizeof header);
  write_whole(mappings, header.mappings * sizeof *mappings, at + mappings_at());
  for (;;) mailbox_ask(ASK_PARK, memory_file(), at);
}

/* A stack of the kernel's has no room for libc's work. */
void parking_park(void) {
  hosts_move_to(HOME);
  char* stack = mmap(NULL, STACK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (stack == MAP_FAILED) kernel_abandon("the host has too little memory to park the guest");
  own_host->has_control = false; /* So that a tick changes nothing. */
  context_switch(&parked_stack, context_create(stack + STACK_BYTES, hand_over));
}

/* The words that the host's loader has put into the image are kept, so libc may be another. */
static void replace_image(void) {
  const ElfW(Rela)* relocations = NULL;
  const ElfW(Sym)* symbols = NULL;
  size_t count = 0, bytes = kernel->image_end - MACHINE_KERNEL_START;
  for (const ElfW(Dyn)* entry = _r_debug.r_map->l_ld; entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag == DT_RELA) relocations = (const ElfW(Rela)*)entry->d_un.d_ptr;
    if (entry->d_tag == DT_RELASZ) count = entry->d_un.d_val / sizeof *relocations;
    if (entry->d_tag == DT_SYMTAB) symbols = (const ElfW(Sym)*)entry->d_un.d_ptr;
  }
  uint64_t* words = calloc(count + 1, sizeof *words);
  if (!words || !symbols) kernel_abandon("the host has too little memory to resume the guest");
  for (size_t i = 0; i < count; i++) memcpy(&words[i], (void*)relocations[i].r_offset, 8);
  memset((void*)MACHINE_KERNEL_START, 0, bytes);
  memory_fetch(0, bytes);
  for (size_t i = 0; i < count; i++) {
    bool is_copy = ELF64_R_TYPE(relocations[i].r_info) == R_X86_64_COPY;
    size_t size = is_copy ? symbols[ELF64_R_SYM(relocations[i].r_info)].st_size : 8;
    memcpy((void*)relocations[i].r_offset, &words[i], size < 8 ? size : 8);
  }
  free(words);
}

void parking_revive(void (*reconnect)(void)) {
  own_host->has_control = false; /* A tick would look into the image. */
  size_t at = mailbox_ask(ASK_REVIVE, memory_file(), 0);
  size_t bytes = lseek(memory_file(), 0, SEEK_END) - at;
  memory_fetch(at, bytes);
  char* state = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, memory_file(), at);
  const struct header* header = (const struct header*)state;
  if (state == MAP_FAILED || header->library != __start_parked)
    kernel_abandon("this host does not give the guest the addresses that it was parked with");
  if (header->fpu_bytes != fpu_bytes() || header->fpu_features != fpu_features())
    kernel_abandon("this CPU has other registers than the parked guest's; resume on one like it");
  replace_image();
  memcpy(__start_parked, state + sizeof *header, variables_bytes());
  mappings_revive((struct mapping*)(state + mappings_at()), header->mappings);
  memory_revive();
  reconnect();
  own_host->has_control = true;
  context_return(parked_stack);
}
