/* Usage: fermata-loads guest ROUNDS | host LOAD CPU | calls COUNT | floor
 * The first two print a line for each load in each round, or for the one with that number: the
 * median nanoseconds of a step, the share of that time for which the process had its CPU, and how
 * often the machine counted each kind of cost in a step. A load that needs more CPUs than there are
 * takes 0. floor.h explains the others. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "../protocol/hypercall.h"
#include "floor.h"
#include "loads.h"

enum { WARM_UP_BATCHES = 4, BATCHES = 15, SHARE_NS = 5000000, RELAY_US = 1000 };

static bool in_guest;

static void read_counts(int64_t counts[COST_KINDS]) {
  memset(counts, 0, COST_KINDS * sizeof *counts);
  if (in_guest)
    syscall(HYPERCALL_NUMBER, CALL_READ_COUNTS, 0L, counts, 0L, COST_KINDS * sizeof *counts);
}

static int64_t time_steps(void (*step)(void), int steps) {
  int64_t start_ns = loads_read_clock(CLOCK_MONOTONIC);
  for (int i = 0; i < steps; i++) step();
  return loads_read_clock(CLOCK_MONOTONIC) - start_ns;
}

/* Adds what the machine has counted meanwhile. A baseline comes just before, so that a change in
 * the host's speed takes in both. */
static int64_t time_batch(const struct load* load, int64_t counts[COST_KINDS]) {
  int64_t before[COST_KINDS], after[COST_KINDS];
  int64_t baseline_ns = load->baseline ? time_steps(load->baseline, load->steps) : 0;
  read_counts(before);
  int64_t took_ns = time_steps(load->step, load->steps) - baseline_ns;
  read_counts(after);
  for (int kind = 0; kind < COST_KINDS; kind++) counts[kind] += after[kind] - before[kind];
  if (load->after_batch) load->after_batch();
  return took_ns;
}

static int compare(const void* a, const void* b) {
  return (*(const int64_t*)a > *(const int64_t*)b) - (*(const int64_t*)a < *(const int64_t*)b);
}

static double share_of_cpu(void) {
  int64_t start_ns = loads_read_clock(CLOCK_MONOTONIC),
          used_ns = loads_read_clock(CLOCK_THREAD_CPUTIME_ID);
  while (loads_read_clock(CLOCK_MONOTONIC) - start_ns < SHARE_NS) continue;
  return (double)(loads_read_clock(CLOCK_THREAD_CPUTIME_ID) - used_ns) /
         (loads_read_clock(CLOCK_MONOTONIC) - start_ns);
}

static void measure(const struct load* load) {
  int steps = max_ns(load->steps, 1);
  int64_t took_ns[BATCHES] = {0}, counts[COST_KINDS] = {0};
  if (load->step && load->cpus <= loads_cpus()) {
    if (load->start) load->start();
    for (int batch = 0; batch < WARM_UP_BATCHES; batch++) time_batch(load, counts);
    memset(counts, 0, sizeof counts);
    for (int batch = 0; batch < BATCHES; batch++) took_ns[batch] = time_batch(load, counts);
    loads_stop();
  }
  qsort(took_ns, BATCHES, sizeof *took_ns, compare);
  printf("%.1f %.2f", (double)took_ns[BATCHES / 2] / steps, in_guest ? 1 : share_of_cpu());
  if (load->after_batch) counts[COST_WAKE] = 0; /* That is waited for after the batch. */
  for (int kind = 0; kind < COST_KINDS; kind++) {
    double count = counts[kind] / (cost_is_per_thousand(kind) ? 1000.0 : 1);
    printf(" %.3f", count / BATCHES / steps);
  }
  putchar('\n');
}

static void measure_in_guest(int rounds) {
  in_guest = true;
  loads_pin(0);
  for (int i = 0; i < rounds * COST_KINDS; i++) {
    measure(&LOADS[i % COST_KINDS]);
    fflush(stdout);
    usleep(RELAY_US); /* The host runs the same load when it gets the line. */
  }
}

int main(int count, char** arguments) {
  unsigned number = count > 2 ? atoi(arguments[2]) : 0;
  if (count == 3 && strcmp(arguments[1], "guest") == 0) {
    measure_in_guest(number);
  } else if (count == 4 && strcmp(arguments[1], "host") == 0 && number < COST_KINDS) {
    loads_prefer(atoi(arguments[3]));
    loads_pin(0);
    measure(&LOADS[number]);
  } else if (count == 3 && strcmp(arguments[1], "calls") == 0) {
    floor_make_calls(number);
  } else if (count == 2 && strcmp(arguments[1], "floor") == 0) {
    floor_print();
  } else {
    fputs("usage: fermata-loads guest ROUNDS | host LOAD CPU | calls COUNT | floor\n", stderr);
    return 2;
  }
  return 0;
}
