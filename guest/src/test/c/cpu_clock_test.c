#include "cpu_clock.h"

#include "check.h"
#include "overruns.h"

#define CLOCK(name, start_ns, factor_)            \
  struct dial name##_dial = {.now_ns = start_ns}; \
  struct cpu_clock name;                          \
  cpu_clock_start(&name, &name##_dial, (struct speed){.factor = factor_})

TEST(a_clock_waits_at_an_interrupt_and_pays_afterwards) {
  CLOCK(cpu, 1000, 1);
  cpu_clock_charge(&cpu, 700, 1500);
  EQUAL(cpu_dial.now_ns, 1500);
  cpu_clock_charge(&cpu, 50, 1500);
  EQUAL(cpu.owed_ns, 250);
  cpu_clock_enter_handler(&cpu);
  EQUAL(cpu_dial.now_ns, 1800);
  cpu_clock_pay(&cpu, 1900);
  EQUAL(cpu_dial.now_ns, 1900);
  cpu_clock_pay(&cpu, NEVER);
  EQUAL(cpu_dial.now_ns, 2050);
  EQUAL(cpu.owed_ns, 0);
  EQUAL(cpu_dial.skipped_ns, 0);
}

TEST(a_clock_never_goes_back) {
  CLOCK(cpu, 1000, 1);
  EQUAL(cpu_clock_advance(&cpu, 30, 900), 30);
  cpu_clock_skip_to(&cpu, 900);
  cpu_clock_spin_to(&cpu, 900);
  EQUAL(cpu_dial.now_ns, 1000);
  EQUAL(cpu_dial.skipped_ns, 0);
}

TEST(skipped_time_is_idle_and_spinning_is_not) {
  CLOCK(cpu, 100, 4);
  cpu_clock_skip_to(&cpu, 5000);
  cpu_clock_spin_to(&cpu, 6000);
  cpu_clock_skip_to(&cpu, 6010);
  EQUAL(cpu_dial.now_ns, 6010);
  EQUAL(cpu_dial.skipped_ns, 4910);
}

TEST(fractions_of_a_nanosecond_add_up) {
  CLOCK(cpu, 0, 8);
  EQUAL(cpu_clock_scale(&cpu, 100), 12);
  EQUAL(cpu_clock_scale(&cpu, 100), 13);
  int64_t total_ns = 0;
  for (int i = 0; i < 8000; i++) total_ns += cpu_clock_scale(&cpu, 1);
  EQUAL(total_ns, 1000);
}

TEST(a_slow_cpu_takes_longer_to_enter_a_handler) {
  CLOCK(cpu, 0, 0.25);
  cpu_clock_enter_handler(&cpu);
  EQUAL(cpu_dial.now_ns, 1200);
}

TEST(exempt_computing_is_free_and_leaves_the_fraction_alone) {
  CLOCK(cpu, 0, 2);
  EQUAL(cpu_clock_scale(&cpu, 1), 0);
  cpu.exempt = true;
  EQUAL(cpu_clock_scale(&cpu, 1001), 0);
  cpu_clock_enter_handler(&cpu);
  EQUAL(cpu_dial.now_ns, 0);
  cpu.exempt = false;
  EQUAL(cpu_clock_scale(&cpu, 1), 1);
}

TEST(the_hosts_wait_grows_with_the_speed_up_to_a_second) {
  CLOCK(cpu, 1000, 20);
  EQUAL(cpu_clock_host_ns_until(&cpu, 1500), 10000);
  EQUAL(cpu_clock_host_ns_until(&cpu, 60000000), 1000000000);
  EQUAL(cpu_clock_host_ns_until(&cpu, NEVER), 1000000000);
}

TEST(the_next_interrupt_is_the_earlier_of_timer_and_event) {
  CLOCK(cpu, 0, 1);
  EQUAL(cpu_clock_next_due_ns(&cpu, NEVER), NEVER);
  timer_set(&cpu.timer, 0, 400, 0);
  EQUAL(cpu_clock_next_due_ns(&cpu, 399), 399);
  EQUAL(cpu_clock_next_due_ns(&cpu, 401), 400);
}

TEST(two_cpus_share_nothing) {
  CLOCK(first, 0, 2);
  CLOCK(second, 500, 2);
  timer_set(&first.timer, 0, 10, 0);
  cpu_clock_charge(&first, cpu_clock_scale(&first, 41), cpu_clock_next_due_ns(&first, NEVER));
  cpu_clock_charge(&second, cpu_clock_scale(&second, 41), cpu_clock_next_due_ns(&second, NEVER));
  EQUAL(first_dial.now_ns, 10);
  EQUAL(second_dial.now_ns, 520);
  EQUAL(second.owed_ns, 0);
}

/* Processes compute in uneven runs under a 10 us tick, and some share a slot. */
TEST(every_tick_is_on_time_and_no_computing_is_lost) {
  enum { TICK_NS = 10000, PROCESSES = 100 };
  CLOCK(cpu, 0, 1);
  struct overruns overruns = {0};
  timer_set(&cpu.timer, 0, TICK_NS, TICK_NS);
  int64_t computed_ns = 0, ticks = 0;
  uint32_t random = 1;
  for (int run = 0; run < 20000; run++) {
    random = random * 1664525 + 1013904223;
    unsigned process = (random >> 8) % PROCESSES;
    int64_t run_ns = random >> 18;
    computed_ns += run_ns;
    overruns_pay(&overruns, process, &cpu, cpu.timer.due_ns);
    int64_t left_ns = cpu_clock_advance(&cpu, run_ns, cpu.timer.due_ns);
    if (overrun_is_worth_keeping(left_ns)) left_ns = overruns_keep(&overruns, process, left_ns);
    cpu_clock_charge(&cpu, left_ns, cpu.timer.due_ns);
    while (timer_expire(&cpu.timer, cpu_dial.now_ns)) {
      EQUAL(cpu_dial.now_ns, ++ticks * TICK_NS);
      cpu_clock_enter_handler(&cpu);
      cpu_clock_pay(&cpu, cpu.timer.due_ns);
    }
  }
  for (unsigned process = 0; process < PROCESSES; process++)
    overruns_pay(&overruns, process, &cpu, NEVER);
  EQUAL(cpu_dial.now_ns, computed_ns + 300 * ticks);
}

TEST(an_overrun_is_paid_by_its_own_process) {
  CLOCK(cpu, 0, 1);
  struct overruns overruns = {0};
  EQUAL(overrun_is_worth_keeping(1000), false);
  EQUAL(overrun_is_worth_keeping(1001), true);
  EQUAL(overruns_keep(&overruns, 7, 5000), 0);
  overruns_pay(&overruns, 8, &cpu, NEVER);
  overruns_pay(&overruns, 7 + OVERRUN_SLOTS, &cpu, NEVER);
  EQUAL(cpu_dial.now_ns, 0);
  overruns_pay(&overruns, 7, &cpu, 3000);
  EQUAL(cpu_dial.now_ns, 3000);
  EQUAL(overruns_keep(&overruns, 7 + OVERRUN_SLOTS, 1500), 2000);
}
