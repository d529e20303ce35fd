#include "counted.h"

#include <string.h>
#include <sys/random.h>

#include "host.h"
#include "mailbox.h"

/* The first wait is long, so that honest computing is not taken for spinning. */
enum { KERNEL_PATIENCE_NS = 250000000, PROCESS_PATIENCE_NS = 2000000000, REPEAT_NS = 2000000 };
enum { MAX_SPINNERS = 32, SAME_STACK_BYTES = 64 * 1024 };

static bool kernel_progressed, kernel_spins;
static int64_t kernel_cpu_ns;

/* Threads that are known to spin, by stack pointer; 0 for none. */
static uint64_t spinners[MAX_SPINNERS];

static int random_fd = -1;
static uint64_t random_draws;

void counted_note_progress(void) { kernel_progressed = true; }

bool counted_kernel_is_spinning(void) {
  int64_t cpu_ns = host_clock_ns(CLOCK_THREAD_CPUTIME_ID);
  if (!kernel_progressed &&
      cpu_ns - kernel_cpu_ns < (kernel_spins ? REPEAT_NS : KERNEL_PATIENCE_NS))
    return false;
  kernel_spins = !kernel_progressed;
  kernel_progressed = false;
  kernel_cpu_ns = cpu_ns;
  return kernel_spins;
}

static uint64_t* find_spinner(uint64_t stack) {
  for (int i = 0; i < MAX_SPINNERS; i++) {
    if (spinners[i] && spinners[i] - stack + SAME_STACK_BYTES < 2 * SAME_STACK_BYTES)
      return &spinners[i];
  }
  return NULL;
}

bool counted_process_is_spinning(int64_t used_ns, uint64_t stack) {
  static unsigned next;
  bool known = find_spinner(stack);
  if (used_ns < (known ? REPEAT_NS : PROCESS_PATIENCE_NS)) return false;
  if (!known) spinners[next++ % MAX_SPINNERS] = stack;
  mailbox->forced_ticks++;
  return true;
}

void counted_note_trap(uint64_t stack) {
  uint64_t* spinner = mailbox->forced_ticks ? find_spinner(stack) : NULL;
  if (spinner) *spinner = 0;
}

bool counted_is_random_source(int fd) { return fd == random_fd; }

void counted_note_open(const char* path, int fd) {
  if (mailbox && mailbox->counted && random_fd < 0 && strcmp(path, "/dev/random") == 0)
    random_fd = fd;
}

/* SplitMix64. */
void counted_fill_random(void* buffer, size_t bytes) {
  for (size_t done = 0; done < bytes; done += sizeof(uint64_t)) {
    uint64_t word = mailbox->seed * 0xd1342543de82ef95 + ++random_draws * 0x9e3779b97f4a7c15;
    word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
    word = (word ^ word >> 27) * 0x94d049bb133111eb;
    word ^= word >> 31;
    memcpy((char*)buffer + done, &word, bytes - done < sizeof word ? bytes - done : sizeof word);
  }
}

WRAPPER ssize_t getrandom(void* buffer, size_t bytes, unsigned flags) {
  if (!mailbox || !mailbox->counted) return HOST(getrandom)(buffer, bytes, flags);
  counted_fill_random(buffer, bytes);
  return bytes;
}
