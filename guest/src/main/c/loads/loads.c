#include "loads.h"

#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cache_load.h"

enum { PAGE_BYTES = 4096, FRESH_PAGES = 32, FILE_PAGES = 256, FILE_STRIDE = 4, WARM_PAGES = 32 };

enum { SETTLE_US = 5000, MESSAGE_BYTES = 100, CALLS_WHILE_FALLING_ASLEEP = 30 };

static cpu_set_t allowed;
static int first_cpu;
static int there[2], back[2], file;
static pid_t partner;
static volatile char warm[WARM_PAGES * (PAGE_BYTES + 64)];

static int descriptors[4], opened;

static void close_later(int fd) { descriptors[opened++] = fd; }

int loads_cpus(void) {
  if (!CPU_COUNT(&allowed)) sched_getaffinity(0, sizeof allowed, &allowed);
  return CPU_COUNT(&allowed);
}

void loads_prefer(int cpu) { first_cpu = cpu; }

void loads_pin(int which) {
  int skipped = which < loads_cpus() ? which : 0, cpu = first_cpu;
  while (!CPU_ISSET(cpu, &allowed) || skipped-- > 0) cpu = (cpu + 1) % CPU_SETSIZE;
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(cpu, &one);
  sched_setaffinity(0, sizeof one, &one);
}

static void call(void) { syscall(SYS_getppid); }

static void touch_mapping(int pages, int stride, int fd) {
  volatile char* bytes = mmap(NULL, pages * PAGE_BYTES, PROT_READ | (fd < 0 ? PROT_WRITE : 0),
                              MAP_PRIVATE | (fd < 0 ? MAP_ANONYMOUS : 0), fd, 0);
  if (bytes == MAP_FAILED) err(1, "mmap");
  for (int page = 0; page < pages; page += stride) {
    if (fd < 0) bytes[page * PAGE_BYTES] = 1;
    (void)bytes[page * PAGE_BYTES];
  }
  munmap((void*)bytes, pages * PAGE_BYTES);
}

static void create_file(void) {
  static const char PAGE[PAGE_BYTES];
  file = memfd_create("load", 0);
  close_later(file);
  for (int page = 0; page < FILE_PAGES; page++) {
    if (write(file, PAGE, sizeof PAGE) != sizeof PAGE) err(1, "memfd");
  }
}

static void read_file(void) { touch_mapping(FILE_PAGES, FILE_STRIDE, file); }
static void write_fresh_pages(void) { touch_mapping(FRESH_PAGES, 1, -1); }
static void remap(void) { touch_mapping(1, 1, -1); }

/* So that what a switch leaves cold is counted. */
static void use_memory(void) {
  for (int page = 0; page < WARM_PAGES; page++) warm[page * (PAGE_BYTES + 64)]++;
}

static int sockets[2];

static void open_sockets(void) {
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, sockets) < 0) err(1, "socketpair");
  close_later(sockets[0]);
  close_later(sockets[1]);
}

/* A little of files, paths and sockets. */
static void use_kernel(void) {
  static char bytes[PAGE_BYTES];
  struct stat status;
  int made = memfd_create("load", 0), device = open("/dev/null", O_RDONLY);
  if (write(made, bytes, PAGE_BYTES) < 0 || pread(made, bytes, PAGE_BYTES, 0) < 0 ||
      fstat(made, &status) < 0 || stat("/dev/null", &status) < 0 ||
      send(sockets[0], bytes, MESSAGE_BYTES, 0) < 0 ||
      poll(&(struct pollfd){.fd = sockets[1], .events = POLLIN}, 1, -1) < 0 ||
      recv(sockets[1], bytes, MESSAGE_BYTES, 0) < 0 || close(made) < 0 || close(device) < 0)
    err(1, "a common system call");
}

static void* echo(void* unused) {
  for (char token; read(there[0], &token, 1) == 1 && write(back[1], &token, 1) == 1;) use_memory();
  return unused;
}

static void ping(void) {
  char token = 0;
  use_memory();
  if (write(there[1], &token, 1) != 1 || read(back[0], &token, 1) != 1) err(1, "pipe");
}

static void wake(void) {
  if (write(there[1], "", 1) != 1) err(1, "pipe");
}

static void let_partner_fall_asleep(void) {
  for (int i = 0; i < CALLS_WHILE_FALLING_ASLEEP; i++) call();
}

/* Two partners that answer at once can fall into a step in which neither CPU is ever idle. */
static void ping_sleeper(void) { let_partner_fall_asleep(), ping(); }

/* Stays busy meanwhile, so that this CPU is warm and the other one idle. */
static void await_sleep(void) {
  char token;
  while (poll(&(struct pollfd){.fd = back[0], .events = POLLIN}, 1, 0) == 0) continue;
  if (read(back[0], &token, 1) != 1) err(1, "pipe");
  let_partner_fall_asleep();
}

static void open_pipes(void) {
  if (pipe(there) < 0 || pipe(back) < 0) err(1, "pipe");
  for (int end = 0; end < 2; end++) close_later(there[end]), close_later(back[end]);
}

static void start_thread(void) {
  pthread_t thread;
  open_pipes();
  if (pthread_create(&thread, NULL, echo, NULL)) errx(1, "cannot start a thread");
  pthread_detach(thread);
}

static bool is_partner_on(int cpu) {
  partner = fork();
  if (partner < 0) err(1, "fork");
  if (partner) {
    usleep(SETTLE_US);
    return false;
  }
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  loads_pin(cpu);
  return true;
}

static void start_echo_on(int cpu) {
  open_pipes();
  if (is_partner_on(cpu)) _exit(echo(NULL) != NULL);
}

static void start_near_echo(void) { start_echo_on(0); }
static void start_far_echo(void) { start_echo_on(1); }

static void work_and_fault(void) { cache_load_run(), remap(); }

static void fork_and_wait(void) {
  pid_t child = fork();
  if (child == 0) _exit(0);
  if (child < 0 || waitpid(child, NULL, 0) < 0) err(1, "fork");
}

void loads_stop(void) {
  if (partner && kill(partner, SIGKILL) == 0) waitpid(partner, NULL, 0);
  partner = 0;
  /* This ends a thread that echoes, too. */
  for (; opened > 0; opened--) close(descriptors[opened - 1]);
}

const struct load LOADS[COST_KINDS] = {
    [COST_SYSTEM_CALL] = {NULL, call, 100, 1, NULL, NULL},
    [COST_KERNEL_WORK] = {open_sockets, use_kernel, 20, 1, NULL, NULL},
    [COST_READ_FAULT] = {create_file, read_file, 1, 1, NULL, NULL},
    [COST_WRITE_FAULT] = {NULL, write_fresh_pages, 1, 1, NULL, NULL},
    [COST_REMAPPING] = {NULL, remap, 10, 1, NULL, NULL},
    [COST_TASK_SWITCH] = {start_thread, ping, 20, 1, NULL, NULL},
    [COST_SPACE_SWITCH] = {start_near_echo, ping, 20, 1, NULL, NULL},
    [COST_NEW_SPACE] = {NULL, fork_and_wait, 1, 1, NULL, NULL},
    [COST_IPI] = {start_far_echo, wake, 1, 2, await_sleep, NULL},
    [COST_WAKE] = {start_far_echo, ping_sleeper, 10, 2, NULL, NULL},
    [COST_AFTER_TRAP] = {NULL, work_and_fault, 10, 1, NULL, cache_load_run},
};
