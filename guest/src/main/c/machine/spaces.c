#include "spaces.h"

#include <sys/mman.h>

#include "../common/host.h"
#include "cpus.h"
#include "hosts.h"
#include "mappings.h"
#include "memory.h"
#include "timing.h"

/* A space is a host process's index, and above it a number that no other space has. */
enum { INDEX_BITS = 16, UNMAP = -1 };

static PARKED unsigned long spaces, current, faulted_at;

static struct change {
  unsigned long address, bytes, offset;
  int protection;
} waiting;

static int host_of(unsigned long space) { return space & ((1 << INDEX_BITS) - 1); }

/* Whatever is used again will fault, and be mapped again at no charge. */
static void drop_mappings(void) {
  mappings_forget(0, MACHINE_KERNEL_START);
  host_call(SYS_munmap, 0, MACHINE_KERNEL_START);
}

static long apply(const struct change* change) {
  mappings_forget(change->address, change->bytes);
  if (change->protection == UNMAP) return host_call(SYS_munmap, change->address, change->bytes);
  memory_fetch(change->offset, change->bytes);
  return host_call(SYS_mmap, change->address, change->bytes, change->protection,
                   MAP_SHARED | MAP_FIXED | MAP_POPULATE, memory_file(), change->offset);
}

/* Each run of pages is a mapping on the host, which allows some 65,000. */
void spaces_flush(void) {
  if (waiting.bytes && apply(&waiting) < 0) {
    drop_mappings();
    if (apply(&waiting) < 0)
      kernel_abandon(
          "the host refuses to map a program's memory; raise ulimit -v, and keep "
          "programs above vm.mmap_min_addr");
  }
  if (faulted_at - waiting.address < waiting.bytes && waiting.protection != UNMAP) {
    if (waiting.protection & PROT_WRITE) __atomic_fetch_or((char*)faulted_at, 0, __ATOMIC_RELAXED);
    (void)*(volatile char*)faulted_at;
  }
  waiting.bytes = 0;
}

static void add(struct change change) {
  if (waiting.bytes && change.protection == waiting.protection &&
      change.address == waiting.address + waiting.bytes &&
      (change.protection == UNMAP || change.offset == waiting.offset + waiting.bytes)) {
    waiting.bytes += change.bytes;
  } else {
    spaces_flush();
    waiting = change;
  }
}

void spaces_map(unsigned long space, unsigned long address, unsigned long bytes, int protection,
                unsigned long offset) {
  hosts_move_to(host_of(space));
  add((struct change){address, bytes, offset, protection ? protection : UNMAP});
}

void spaces_unmap(unsigned long space, unsigned long address, unsigned long bytes) {
  spaces_map(space, address, bytes, 0, 0);
}

int spaces_enter(unsigned long* space) {
  if (!*space) {
    int host = hosts_take();
    if (host < 0) return -1;
    *space = ++spaces << INDEX_BITS | host;
    hosts_move_to(host);
    drop_mappings();
  }
  current = *space;
  hosts_move_to(host_of(current));
  return 0;
}

void spaces_note_fault(unsigned long address) { faulted_at = address; }

unsigned long spaces_current(void) { return current; }

void spaces_free(unsigned long space) {
  if (space) hosts_give_back(host_of(space));
}
