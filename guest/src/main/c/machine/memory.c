#include "memory.h"

#include <errno.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../common/host.h"
#include "../common/mailbox.h"
#include "kernel.h"

enum { MAX_CHUNKS = 1 << 18, ADVICE_COLLAPSE = 25 };
enum { ANY_ACCESS = PROT_READ | PROT_WRITE | PROT_EXEC };

static const uintptr_t START = MACHINE_KERNEL_START;

/* Each process has its own, at one address. */
static struct view {
  uint64_t unmappings;
  uintptr_t mapped_from, mapped_to; /* What it has of vmalloc's. */
  uint64_t open[MAX_CHUNKS / 64];
} * view;

static int file = -1;
static PARKED uintptr_t ram_start, ram_end;
static uint64_t fetched[MAX_CHUNKS / 64]; /* From a parked guest, by their place in the file. */
static uint64_t unmappings;
static uintptr_t library_start, library_data, library_end;

/* A hypervisor may have page tables of its own to fill. */
static void touch(uintptr_t from, uintptr_t to) {
  for (; from < to; from += PAGE_BYTES) (void)*(volatile char*)from;
}

static void populate(uintptr_t from, uintptr_t to) {
  /* A host before Linux 5.14 lacks that advice. */
  if (host_call(SYS_madvise, from, to - from, MADV_POPULATE_WRITE) == -EINVAL) {
    for (uintptr_t at = from; at < to; at += PAGE_BYTES)
      __atomic_fetch_or((char*)at, 0, __ATOMIC_RELAXED);
  }
  touch(from, to);
}

/* A real kernel's map of RAM has huge pages too. The host makes one only around a small one. */
static void fill(uintptr_t chunk, size_t bytes) {
  host_call(SYS_madvise, chunk, 1, MADV_POPULATE_WRITE);
  host_call(SYS_madvise, chunk, bytes, ADVICE_COLLAPSE);
  populate(chunk, chunk + bytes);
}

/* The copy may hold this function's own variables, so it changes none. */
static void replace_by_copy(int fd, uintptr_t from, uintptr_t to, int protection) {
  long done = 0;
  for (uintptr_t at = from; at < to && done >= 0; at += done) {
    done = host_call(SYS_pwrite64, fd, at, to - at, at - from);
    if (done == -EFAULT) done = PAGE_BYTES; /* A gap between two segments. */
  }
  if (done < 0 || host_call(SYS_mmap, from, to - from, protection, MAP_SHARED | MAP_FIXED, fd) < 0)
    kernel_abandon("the host gives no shared memory; allow memfd_create, and raise ulimit -f");
}

static int find_library(struct dl_phdr_info* object, size_t size, void* own_address) {
  (void)size;
  uintptr_t first = 0;
  for (const ElfW(Phdr)* part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum;
       part++) {
    uintptr_t start = object->dlpi_addr + part->p_vaddr;
    if (part->p_type == PT_LOAD && !first) first = start;
    if (part->p_type != PT_LOAD || (uintptr_t)own_address - start >= part->p_memsz) continue;
    library_start = first;
    library_data = start / PAGE_BYTES * PAGE_BYTES;
    library_end = (start + part->p_memsz + PAGE_BYTES - 1) / PAGE_BYTES * PAGE_BYTES;
  }
  return library_end != 0;
}

void memory_share(void) {
  view = mmap(NULL, sizeof *view, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  file = memfd_create("guest-ram", MFD_CLOEXEC);
  replace_by_copy(file, START, kernel->image_end, ANY_ACCESS);
  for (uintptr_t chunk = START; chunk < kernel->image_end; chunk += RAM_CHUNK_BYTES)
    fill(chunk, RAM_CHUNK_BYTES);
  dl_iterate_phdr(find_library, &file);
  int data = memfd_create("machine", MFD_CLOEXEC);
  replace_by_copy(data, library_data, library_end, PROT_READ | PROT_WRITE);
  close(data);
  populate(library_data, library_end);
}

int memory_file(void) { return file; }

static void close_ram(void) { host_call(SYS_mprotect, ram_start, ram_end - ram_start, PROT_NONE); }

void memory_note_mapping(uintptr_t address, size_t bytes, int fd) {
  if (fd != file || ram_start) return;
  ram_start = address;
  ram_end = address + bytes;
  close_ram();
}

void memory_note_unmapping(void) { unmappings++; }

void memory_join(void) {
  memset(view->open, 0, (ram_end - ram_start) / RAM_CHUNK_BYTES / 8 + 1);
  close_ram();
  /* The kernel has made some of its image read-only. */
  host_call(SYS_mprotect, START, kernel->image_end - START, ANY_ACCESS);
  populate(START, kernel->image_end);
  touch(library_start, library_data);
  populate(library_data, library_end);
  /* What the first process has of vmalloc's came along, and may be anywhere. */
  view->mapped_from = ram_end;
  view->mapped_to = view->mapped_from + (257UL << 30);
  view->unmappings = unmappings - 1;
}

void memory_catch_up(void) {
  if (view->unmappings == unmappings) return;
  view->unmappings = unmappings;
  host_call(SYS_munmap, view->mapped_from, view->mapped_to - view->mapped_from);
  view->mapped_from = view->mapped_to = 0;
}

bool memory_is_fetched(uint64_t offset) {
  size_t chunk = offset / RAM_CHUNK_BYTES;
  return !mailbox->revives || fetched[chunk / 64] >> chunk % 64 & 1;
}

static void fetch_chunk(uint64_t offset) {
  if (memory_is_fetched(offset)) return;
  size_t chunk = offset / RAM_CHUNK_BYTES;
  fetched[chunk / 64] |= 1UL << chunk % 64;
  mailbox_ask(ASK_MEMORY, 0, chunk * RAM_CHUNK_BYTES);
}

static bool open_ram(uintptr_t address) {
  if (address < ram_start || address >= ram_end) return false;
  size_t chunk = (address - ram_start) / RAM_CHUNK_BYTES;
  if (view->open[chunk / 64] >> chunk % 64 & 1) return false;
  view->open[chunk / 64] |= 1UL << chunk % 64;
  uintptr_t first = ram_start + chunk * RAM_CHUNK_BYTES;
  size_t bytes = ram_end - first < RAM_CHUNK_BYTES ? ram_end - first : RAM_CHUNK_BYTES;
  if (host_call(SYS_mprotect, first, bytes, ANY_ACCESS) < 0)
    kernel_abandon("the host allows no more mappings; raise vm.max_map_count");
  fill(first, bytes);
  fetch_chunk(first - START);
  return true;
}

void memory_fetch(uint64_t offset, size_t bytes) {
  if (!mailbox->revives) return;
  for (uint64_t at = offset / RAM_CHUNK_BYTES * RAM_CHUNK_BYTES; at < offset + bytes;
       at += RAM_CHUNK_BYTES) {
    if (!memory_is_fetched(at) && !open_ram(START + at)) fetch_chunk(at);
  }
}

uint64_t memory_bytes(void) { return ram_end - START; }

void memory_revive(void) {
  if (host_call(SYS_mmap, ram_start, ram_end - ram_start, PROT_NONE, MAP_SHARED | MAP_FIXED, file,
                ram_start - START) < 0)
    kernel_abandon("the host refuses to map the guest's memory; raise ulimit -v");
}

static bool map_vmalloc(uintptr_t page) {
  unsigned long offset, bytes = kernel->find_mapping(page, &offset);
  if (bytes) memory_fetch(offset, bytes);
  if (!bytes ||
      host_call(SYS_mmap, page, bytes, ANY_ACCESS, MAP_SHARED | MAP_FIXED, file, offset) < 0)
    return false;
  populate(page, page + bytes);
  if (!view->mapped_to || page < view->mapped_from) view->mapped_from = page;
  if (page + bytes > view->mapped_to) view->mapped_to = page + bytes;
  return true;
}

/* The kernel itself maps vmalloc's memory in its first process, but not again when it is resumed.
 */
static void prepare_page(uintptr_t address) {
  if (!open_ram(address) && mailbox->revives && address >= ram_end)
    map_vmalloc(address / PAGE_BYTES * PAGE_BYTES);
}

void memory_prepare(uintptr_t address) {
  prepare_page(address);
  prepare_page(address + PAGE_BYTES - 1);
}

bool memory_mend(uintptr_t address) {
  return open_ram(address) || map_vmalloc(address / PAGE_BYTES * PAGE_BYTES);
}
