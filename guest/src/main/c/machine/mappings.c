#include "mappings.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "../common/host.h"
#include "hosts.h"
#include "kernel.h"
#include "memory.h"

/* A fault's cost can only be estimated, so each one also makes so many on either side. */
enum { NEIGHBOURS = 32 };

/* In the order of their hosts and addresses. */
static struct mapping *table, *table_end;

static struct {
  struct mapping* all;
  size_t count, room;
} gathered;

static void add(struct mapping mapping) {
  if (gathered.count == gathered.room) {
    gathered.room = 2 * gathered.room + 4096;
    gathered.all = reallocarray(gathered.all, gathered.room, sizeof mapping);
    if (!gathered.all) kernel_abandon("the host has too little memory to park the guest");
  }
  gathered.all[gathered.count++] = mapping;
}

static void add_present(int host) {
  char line[256];
  snprintf(line, sizeof line, "/proc/%d/maps", hosts_pid(host));
  FILE* maps = fopen(line, "re");
  if (!maps) kernel_abandon("cannot read /proc/PID/maps of the guest's processes, to park them");
  while (fgets(line, sizeof line, maps)) {
    struct mapping mapping = {.host = host};
    char* rest;
    mapping.start = strtoul(line, &rest, 16);
    if (mapping.start >= MACHINE_KERNEL_START) break;
    mapping.end = strtoul(rest + 1, &rest, 16);
    mapping.protection = (rest[1] == 'r' ? PROT_READ : 0) | (rest[2] == 'w' ? PROT_WRITE : 0) |
                         (rest[3] == 'x' ? PROT_EXEC : 0);
    mapping.offset = strtoul(rest + 5, NULL, 16);
    add(mapping);
  }
  fclose(maps);
}

static int compare(const void* one, const void* other) {
  const struct mapping *a = one, *b = other;
  return a->host != b->host ? a->host - b->host : (a->start > b->start) - (a->start < b->start);
}

struct mapping* mappings_gather(size_t* count) {
  for (int host = HOME + 1; host < hosts_count(); host++) {
    if (hosts_pid(host) && !hosts_is_spare(host)) add_present(host);
  }
  for (const struct mapping* unused = table; unused < table_end; unused++) {
    if (unused->protection && !hosts_is_spare(unused->host)) add(*unused);
  }
  qsort(gathered.all, gathered.count, sizeof *gathered.all, compare);
  *count = gathered.count;
  return gathered.all;
}

void mappings_revive(struct mapping* parked, size_t count) {
  table = parked;
  table_end = parked + count;
}

/* The first that ends after the address, or else the next process's first. */
static struct mapping* find(uintptr_t address) {
  struct mapping *from = table, *to = table_end;
  while (from < to) {
    struct mapping* middle = from + (to - from) / 2;
    if (middle->host != own_host->index ? middle->host < own_host->index : middle->end <= address) {
      from = middle + 1;
    } else {
      to = middle;
    }
  }
  return from;
}

static bool begins_before(const struct mapping* mapping, uintptr_t end) {
  return mapping < table_end && mapping->host == own_host->index && mapping->start < end;
}

/* If the host has no room for it, the kernel gets the fault, and room is made then. */
static void make(struct mapping* mapping) {
  if (!mapping->protection) return;
  size_t bytes = mapping->end - mapping->start;
  memory_fetch(mapping->offset, bytes);
  host_call(SYS_mmap, mapping->start, bytes, mapping->protection,
            MAP_SHARED | MAP_FIXED | MAP_POPULATE, memory_file(), mapping->offset);
  mapping->protection = 0;
}

bool mappings_mend(uintptr_t address) {
  struct mapping* wanted = find(address);
  if (!begins_before(wanted, address + 1) || !wanted->protection) return false;
  make(wanted);
  for (struct mapping* near = wanted - min_ns(NEIGHBOURS, wanted - table);
       near < wanted + min_ns(NEIGHBOURS, table_end - wanted); near++) {
    if (near->host == wanted->host && memory_is_fetched(near->offset)) make(near);
  }
  return true;
}

void mappings_make(uintptr_t address, size_t bytes) {
  for (struct mapping* next = find(address); begins_before(next, address + bytes); next++)
    make(next);
}

void mappings_forget(uintptr_t address, size_t bytes) {
  for (struct mapping* next = find(address); begins_before(next, address + bytes); next++) {
    if (next->start < address || next->end > address + bytes) make(next);
    next->protection = 0;
  }
}
