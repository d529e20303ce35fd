/* Makes system calls often enough for them to be rewritten, and looks for any difference. With an
 * argument it goes on making them, for a debugger. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/time.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

enum { OFTEN = 100, GETPID = 39, SHAPE_BYTES = 256, SHAPES = 6 };

/* Each returns getpid's result, or 7 if `skips` is set. They lie SHAPE_BYTES apart. */
typedef long shape(long* number, long skips);
extern shape by_constant, by_int3, by_branch, by_variable, by_nop, no_room;
extern const char the_load[], the_call[];
long getpid_number = GETPID;
__asm__(
    ".text; .balign 4096\n"
    ".macro shape name; .balign 256, 0xf4; \\name:; .endm\n"
    "shape by_constant; mov $39, %eax; the_call: syscall; ret\n"
    "shape by_int3; the_load: mov (%rdi), %rax; syscall; ret; .fill 8, 1, 0xcc\n"
    "shape by_branch; mov $39, %eax; test %esi, %esi; jnz 1f; syscall; ret; 1: mov $7, %eax; ret\n"
    "shape by_variable; mov getpid_number(%rip), %rax; syscall; ret\n"
    "shape by_nop; .byte 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0; mov (%rdi), %eax; syscall; ret\n"
    "shape no_room; mov (%rdi), %eax; syscall; ret\n"
    ".balign 256, 0xf4\n");

static shape* const ALL[SHAPES] = {by_constant, by_int3, by_branch, by_variable, by_nop, no_room};
static char original[SHAPES][16];

static int call_all(void) {
  int wrong = by_branch(NULL, 1) != 7;
  for (int i = 0; i < OFTEN * SHAPES; i++) wrong += ALL[i / OFTEN](&getpid_number, 0) != getpid();
  return wrong + (by_branch(NULL, 1) != 7);
}

static void print_rewritten(const char* when) {
  printf("%s ", when);
  for (int i = 0; i < SHAPES; i++)
    putchar(memcmp((char*)ALL[i] + 8 * (ALL[i] == by_nop), original[i] + 8 * (ALL[i] == by_nop), 2)
                ? 'y'
                : 'n');
  putchar('\n');
}

/* Vectors, the rounding mode, the flags and the red zone. */
static int keeps_state(void) {
  long wrong = 0;
  for (int i = 0; i < OFTEN; i++) {
    __asm__ volatile(
        "sub $256, %%rsp; movq $0x7f80, -8(%%rsp); ldmxcsr -8(%%rsp); movq %%rsp, %%xmm9\n"
        "mov %%rsp, %%r10; std; stc; mov $39, %%eax; syscall; 2: setnc %%al; movzbq %%al, %%rax\n"
        "add %%rax, %0; not %%r11; and $0x401, %%r11; add %%r11, %0\n"
        "lea 2b(%%rip), %%rax; xor %%rcx, %%rax; or %%rax, %0; xor %%rsp, %%r10; or %%r10, %0\n"
        "movq %%xmm9, %%rax; xor %%rsp, %%rax; or %%rax, %0\n"
        "stmxcsr -16(%%rsp); mov -16(%%rsp), %%eax; xor -8(%%rsp), %%eax; or %%rax, %0\n"
        "pushfq; pop %%rax; not %%rax; and $0x400, %%rax; or %%rax, %0\n"
        "cld; movq $0x1f80, -8(%%rsp); ldmxcsr -8(%%rsp); add $256, %%rsp"
        : "+b"(wrong)
        :
        : "rax", "rcx", "r10", "r11", "xmm9", "memory");
  }
  return !wrong;
}

static volatile int signals, strays, shallow, pipes[2];
static sigjmp_buf after_fault;
static greg_t faulted_at;

static greg_t place(void* context) { return ((ucontext_t*)context)->uc_mcontext.gregs[REG_RIP]; }

static void note_signal(int signal, siginfo_t* info, void* context) {
  Dl_info object;
  signals++;
  strays += !dladdr((void*)place(context), &object);
}

static void feed(int signal, siginfo_t* info, void* context) {
  void* frames[16];
  shallow += backtrace(frames, 16) < 5;
  shallow += write(pipes[1], "", 1) != 1;
}

static void note_fault(int signal, siginfo_t* info, void* context) {
  faulted_at = place(context);
  siglongjmp(after_fault, 1);
}

static void on(int signal, void (*handler)(int, siginfo_t*, void*), int flags) {
  sigaction(signal, &(struct sigaction){.sa_sigaction = handler, .sa_flags = SA_SIGINFO | flags},
            0);
}

static void alarm_in(int us, int every_us) {
  setitimer(ITIMER_REAL, &(struct itimerval){{0, every_us}, {0, us}}, NULL);
}

static int count_interrupted(int flags) {
  int count = 0;
  char byte;
  on(SIGALRM, feed, flags);
  for (int i = 0; i < OFTEN; i++) {
    alarm_in(100000, 0);
    if (read(pipes[0], &byte, 1) < 0 && errno == EINTR) count += read(pipes[0], &byte, 1);
  }
  return count;
}

static void* read_for_ever(void* unused) {
  for (char byte; read(pipes[0], &byte, 1) == 1;) continue;
  return unused;
}

static int can_cancel(void) {
  static const char BYTES[OFTEN];
  pthread_t thread;
  void* result;
  pthread_create(&thread, NULL, read_for_ever, NULL);
  if (write(pipes[1], BYTES, OFTEN) != OFTEN) return 0;
  sleep(1);
  pthread_cancel(thread);
  return !pthread_join(thread, &result) && result == PTHREAD_CANCELED;
}

/* The child has this process's rewritten code. */
static int breakpoint_is_hit(void) {
  struct user_regs_struct registers;
  pid_t child = fork();
  while (!child) by_constant(NULL, 0), usleep(1000);
  sleep(1);
  ptrace(PTRACE_ATTACH, child, 0, 0);
  waitpid(child, NULL, 0);
  long word = ptrace(PTRACE_PEEKTEXT, child, by_constant, 0);
  int is_original = !memcmp(&word, original[0], sizeof word);
  ptrace(PTRACE_POKETEXT, child, the_call, 0xcc);
  ptrace(PTRACE_CONT, child, 0, 0);
  waitpid(child, NULL, 0);
  ptrace(PTRACE_GETREGS, child, 0, &registers);
  kill(child, SIGKILL);
  return is_original && registers.rip == (unsigned long)the_call + 1 && registers.rax == GETPID;
}

int main(int count, char** arguments) {
  while (count > 1) call_all(), usleep(100000);
  for (int i = 0; i < SHAPES; i++) memcpy(original[i], ALL[i], sizeof *original);
  printf("wrong %d\n", call_all());
  print_rewritten("rewritten");
  printf("state %d\n", keeps_state());

  on(SIGSEGV, note_fault, 0);
  if (!sigsetjmp(after_fault, 1)) by_int3(NULL, 0);
  printf("fault %d\n", faulted_at == (greg_t)the_load);

  int wrong = 0;
  on(SIGALRM, note_signal, 0);
  alarm_in(50, 50);
  while (signals < 5000) wrong += call_all();
  alarm_in(0, 0);
  printf("signals %d %d\n", wrong, strays);

  void* frame;
  if (pipe((int*)pipes) < 0 || !backtrace(&frame, 1)) return 1;
  int restarted = count_interrupted(SA_RESTART), interrupted = count_interrupted(0);
  printf("interrupted %d %d %d\n", restarted, interrupted, shallow);
  printf("cancelled %d\n", can_cancel());
  fflush(stdout);
  printf("breakpoint %d\n", breakpoint_is_hit());

  mprotect(by_constant, 4096, PROT_READ | PROT_WRITE | PROT_EXEC);
  printf("wrong %d\n", call_all());
  print_rewritten("writable");
}
