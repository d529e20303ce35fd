#include "hosts.h"

#include <linux/futex.h>
#include <signal.h>
#include <sys/mman.h>

#include "../common/host.h"
#include "../common/mailbox.h"
#include "context.h"
#include "cycles.h"
#include "kernel.h"
#include "memory.h"

enum { MAX_HOSTS = 32768, PORTER_STACK_BYTES = 32768, NONE = -1, NEW = -2 };

struct own_host* own_host;

/* A process that has no control waits on a stack of its own, its porter's. */
static struct private {
  struct own_host host;
  void* porter;
  _Alignas(16) char stack[PORTER_STACK_BYTES];
}
*private;

static void (*prepare_process)(void);
static int called[MAX_HOSTS];
static PARKED int16_t spare[MAX_HOSTS];
static PARKED bool is_spare[MAX_HOSTS];
static PARKED int count = 1, spares;

/* 0 for one that a resumed guest has not needed yet. */
static int pids[MAX_HOSTS];

/* The kernel's stack while it moves, and where to. */
static void* traveller;
static int destination, newcomer;

static void call(int index) {
  __atomic_store_n(&called[index], 1, __ATOMIC_SEQ_CST);
  host_call(SYS_futex, (long)&called[index], FUTEX_WAKE, 1);
}

static void await_call(void) {
  int* word = &called[own_host->index];
  while (!__atomic_exchange_n(word, 0, __ATOMIC_SEQ_CST))
    host_call(SYS_futex, (long)word, FUTEX_WAIT, 0);
}

/* The child has control first. It keeps none of the host's files open for the guest. */
static void fork_host(void) {
  long child = host_call(SYS_fork, 0);
  if (child < 0) destination = NONE;
  if (child > 0) await_call();
  if (child != 0) return;
  destination = own_host->index = newcomer;
  pids[newcomer] = own_host->pid = host_call(SYS_getpid, 0);
  host_call(SYS_close_range, memory_file() + 1, INT32_MAX);
  memory_join();
  prepare_process();
}

static _Noreturn void be_porter(void) {
  for (;;) {
    own_host->has_control = false;
    if (destination == NEW) {
      fork_host();
    } else {
      call(destination);
      uint64_t left_at = cycles_now();
      await_call();
      stopwatch_skip(&own_host->watch, cycles_to_ns(cycles_now() - left_at));
    }
    memory_catch_up();
    own_host->has_control = true;
    context_switch(&private->porter, traveller);
  }
}

void hosts_start(void (*prepare)(void)) {
  private = mmap(NULL, sizeof *private, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  private->porter = context_create(private->stack + PORTER_STACK_BYTES, be_porter);
  own_host = &private->host;
  *own_host = (struct own_host){.index = HOME, .has_control = true, .watch.task = -1};
  prepare_process = prepare;
  prepare();
}

static void travel(int to) {
  destination = to;
  context_switch(&traveller, private->porter);
}

static bool start(int index) {
  hosts_move_to(HOME);
  newcomer = index;
  travel(NEW);
  return destination != NONE;
}

void hosts_move_to(int index) {
  if (index == own_host->index) return;
  if (index == HOME || pids[index]) {
    travel(index);
  } else if (!start(index)) {
    kernel_abandon("the host allows too few processes for the parked guest; raise ulimit -u");
  }
}

int hosts_take(void) {
  if (!spares) return count < MAX_HOSTS && start(count) ? count++ : NONE;
  is_spare[spare[--spares]] = false;
  return spare[spares];
}

void hosts_give_back(int index) {
  is_spare[index] = true;
  spare[spares++] = index;
}

int hosts_count(void) { return count; }

bool hosts_is_spare(int index) { return is_spare[index]; }

int hosts_pid(int index) { return pids[index]; }
