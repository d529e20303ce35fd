#include "stopwatch.h"

#include "check.h"

/* A host whose wall clock takes 40 ns to read, with two tasks. */
enum { READ_NS = 40, FIRST = 1, SECOND = 2 };
static int64_t wall_ns, used_ns[3];
static int cpu_reads;
static struct timebase base;
static struct stopwatch watch;

static int64_t read_wall(void) { return wall_ns += READ_NS; }

static int64_t read_cpu(int task) {
  cpu_reads++;
  return used_ns[task];
}

static void start_afresh(void) {
  wall_ns = 1000000;
  used_ns[FIRST] = 500;
  used_ns[SECOND] = 90000000;
  base = (struct timebase){.wall_ns = read_wall, .cpu_ns = read_cpu};
  watch = (struct stopwatch){0};
  stopwatch_start(&watch, &base, FIRST);
  cpu_reads = 0;
}

static void compute(int task, int64_t ns) {
  wall_ns += ns;
  used_ns[task] += ns;
}

TEST(a_short_stretch_costs_no_cpu_clock_and_leaves_out_the_reading) {
  start_afresh();
  compute(FIRST, 700);
  EQUAL(stopwatch_stop(&watch, &base), 700);
  compute(FIRST, 300);
  EQUAL(stopwatch_stop(&watch, &base), 300);
  stopwatch_start(&watch, &base, FIRST);
  EQUAL(stopwatch_stop(&watch, &base), 0);
  EQUAL(cpu_reads, 0);
}

TEST(time_that_the_host_gave_to_others_is_left_out) {
  start_afresh();
  compute(FIRST, 30000);
  wall_ns += 4000000;
  EQUAL(stopwatch_stop(&watch, &base), 30000 - READ_NS);
}

TEST(a_stale_cpu_reading_is_not_charged_to_a_later_stretch) {
  start_afresh();
  compute(FIRST, 50000);
  stopwatch_start(&watch, &base, FIRST);
  compute(FIRST, 1000);
  wall_ns += 4000000;
  EQUAL(stopwatch_stop(&watch, &base), 1000 - READ_NS);
}

TEST(another_task_has_another_cpu_clock) {
  start_afresh();
  stopwatch_start(&watch, &base, SECOND);
  compute(SECOND, 2000);
  wall_ns += 4000000;
  EQUAL(stopwatch_stop(&watch, &base), 2000 - READ_NS);
}

TEST(a_task_that_has_ended_is_timed_by_the_wall_clock) {
  start_afresh();
  wall_ns += 25000;
  used_ns[FIRST] = 0;
  EQUAL(stopwatch_stop(&watch, &base), 25000);
}

TEST(a_stretch_ends_where_fermata_interrupted_it) {
  start_afresh();
  compute(FIRST, 5000);
  base.interrupted_ns = wall_ns;
  compute(FIRST, 3000);
  EQUAL(stopwatch_stop(&watch, &base), 5000 - READ_NS);
  compute(FIRST, 600);
  EQUAL(stopwatch_stop(&watch, &base), 600);
}

TEST(a_stretch_is_never_negative) {
  start_afresh();
  wall_ns += 4000000;
  EQUAL(stopwatch_stop(&watch, &base), 0);
}
