#include "traps.h"

#include <asm/hwcap2.h>
#include <asm/prctl.h>
#include <linux/audit.h>
#include <stdbool.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <ucontext.h>

#include "../common/host.h"
#include "../common/mailbox.h"
#include "context.h"
#include "cycles.h"
#include "filter.h"
#include "fpu.h"
#include "hosts.h"
#include "instructions.h"
#include "mappings.h"
#include "memory.h"
#include "own_clock.h"
#include "polling.h"
#include "timing.h"

enum { SIGNAL_STACK_BYTES = 64 * 1024, USED_STACK_BYTES = 8192 };
enum { TICK_US = 1000, USER_CS = 0x33, USER_SS = 0x2b };

/* All but the nested-task flag, with which iretq faults. */
static const uint64_t ALLOWED_FLAGS = 0x250dd5;

/* Nothing is mapped here: it is above the kernel's memory, and below the host's libraries. */
static const uint64_t NOWHERE = MACHINE_KERNEL_START + (896UL << 30);

struct trap_costs trap_costs;

static bool has_base_instructions;
static char* signal_stack;

/* The run in progress. */
static struct {
  volatile bool active;
  struct machine_trap* trap;
} run;

static void read_registers(struct user_regs_struct* into, const greg_t* from) {
  into->r8 = from[REG_R8], into->r9 = from[REG_R9], into->r10 = from[REG_R10];
  into->r11 = from[REG_R11], into->r12 = from[REG_R12], into->r13 = from[REG_R13];
  into->r14 = from[REG_R14], into->r15 = from[REG_R15], into->rax = from[REG_RAX];
  into->rbx = from[REG_RBX], into->rcx = from[REG_RCX], into->rdx = from[REG_RDX];
  into->rsi = from[REG_RSI], into->rdi = from[REG_RDI], into->rbp = from[REG_RBP];
  into->rsp = from[REG_RSP], into->rip = from[REG_RIP], into->eflags = from[REG_EFL];
}

static void read_bases(struct user_regs_struct* into) {
  if (!has_base_instructions) return;
  __asm__ volatile("rdfsbase %0; rdgsbase %1" : "=r"(own_host->fs_base), "=r"(own_host->gs_base));
  into->fs_base = own_host->fs_base;
  into->gs_base = own_host->gs_base;
}

static bool is_tick(int signal) { return signal == TICK_SIGNAL || signal == SIGALRM; }

/* The next signal's frame will take this one's place, so all of it is read here. */
static _Noreturn void end_run(uint64_t at, const siginfo_t* info, const mcontext_t* context) {
  run.active = false;
  context_program.back_at = at;
  read_registers(context_program.registers, context->gregs);
  bool is_call = info->si_signo == SIGSYS && info->si_arch == AUDIT_ARCH_X86_64;
  context_program.registers->orig_rax = is_call ? info->si_syscall : -1;
  memcpy(context_program.fpu, context->fpregs, fpu_bytes());
  *run.trap =
      (struct machine_trap){.signal = is_tick(info->si_signo) ? TICK_SIGNAL : info->si_signo,
                            .code = info->si_code,
                            .number = context->gregs[REG_TRAPNO],
                            .error_code = context->gregs[REG_ERR],
                            .address = (uintptr_t)info->si_addr};
  context_return(context_program.kernel_stack);
}

/* A real machine would not have taken the signal. */
static void discount_signal(enum trap like, uint64_t since) {
  timing_discount(cycles_to_ns(cycles_now() - since) + trap_costs.empty[like].value);
}

static void handle_kernel_fault(const siginfo_t* info, greg_t* registers) {
  if (info->si_signo == SIGSEGV && memory_mend((uintptr_t)info->si_addr)) return;
  greg_t fixup = kernel->find_fixup();
  if (!fixup) {
    registers[REG_RDI] = (greg_t)info->si_addr;
    registers[REG_RSI] = registers[REG_RIP];
    registers[REG_RSP] = ((registers[REG_RSP] - 128) & -16) - 8;
  }
  registers[REG_RIP] = fixup ? fixup : (greg_t)kernel->oops;
}

static void handle(int signal, siginfo_t* info, void* context) {
  uint64_t at = cycles_now();
  mcontext_t* interrupted = &((ucontext_t*)context)->uc_mcontext;
  if (is_tick(signal) && (uint64_t)interrupted->gregs[REG_RIP] >= MACHINE_KERNEL_START) {
    if (!own_host->has_control) return;
    /* The kernel, or a program's read of the clock, is stopped at the next good place. */
    if (!mailbox->counted) *kernel->irqs_wanted = true;
    if (!mailbox->counted) own_clock_expire();
    if (signal == SIGALRM && run.active) polling_snooze();
    discount_signal(TRAP_SYSTEM_CALL, at);
  } else if (signal == SIGSEGV && run.active && mappings_mend((uintptr_t)info->si_addr)) {
    discount_signal(TRAP_PAGE_FAULT, at);
  } else if (run.active && own_host->has_control) {
    end_run(at, info, interrupted);
  } else if (info->si_code > 0) {
    handle_kernel_fault(info, interrupted->gregs);
    discount_signal(TRAP_PAGE_FAULT, at);
  }
}

/* Someone has killed one of the guest's processes, and control may have been in it. */
static void handle_death(int signal) {
  (void)signal;
  kernel_abandon("one of the guest's host processes was killed; is the host short of memory?");
}

void traps_install(void) {
  has_base_instructions = getauxval(AT_HWCAP2) & HWCAP2_FSGSBASE;
  signal_stack =
      mmap(NULL, SIGNAL_STACK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = SIGNAL_STACK_BYTES}, NULL);
  fpu_probe();
  context_program.fpu_features = fpu_features();

  /* Nothing is blocked, since no sigreturn would undo that. */
  struct sigaction action = {.sa_sigaction = handle,
                             .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART};
  static const int TRAPS[] = {SIGSYS,  SIGSEGV,     SIGBUS,  SIGILL, SIGFPE,
                              SIGTRAP, TICK_SIGNAL, SIGALRM, 0};
  for (const int* signal = TRAPS; *signal; signal++) sigaction(*signal, &action, NULL);
  sigaction(SIGCHLD,
            &(struct sigaction){.sa_handler = handle_death, .sa_flags = SA_NOCLDSTOP | SA_ONSTACK},
            NULL);
  signal(SIGIO, SIG_IGN);
  signal(SIGPIPE, SIG_IGN);
  signal(SIGINT, SIG_DFL);
  /* A batch system sends these to a whole job, and the simulator may want to park the guest. */
  signal(SIGTERM, SIG_IGN);
  signal(SIGUSR1, SIG_IGN);
  filter_install();
}

/* A timer of CPU time needs no upkeep, and no interrupt but the host's own tick. */
void traps_prepare_process(void) {
  struct itimerval ticks = {{0, TICK_US}, {0, TICK_US}};
  host_call(SYS_setitimer, ITIMER_PROF, (long)&ticks);
  if (mailbox->counted && own_host->index != HOME) instructions_forbid();
  own_host->fs_base = own_host->gs_base = UINT64_MAX;
  memset(signal_stack + SIGNAL_STACK_BYTES - USED_STACK_BYTES, 0, USED_STACK_BYTES);
}

static void set_bases(uint64_t fs, uint64_t gs) {
  if (has_base_instructions && (fs | gs) >> 47 == 0) {
    if (fs != own_host->fs_base) __asm__ volatile("wrfsbase %0" : : "r"(fs));
    if (gs != own_host->gs_base) __asm__ volatile("wrgsbase %0" : : "r"(gs));
  } else {
    if (fs != own_host->fs_base) host_call(SYS_arch_prctl, ARCH_SET_FS, fs);
    if (gs != own_host->gs_base) host_call(SYS_arch_prctl, ARCH_SET_GS, gs);
  }
  own_host->fs_base = fs;
  own_host->gs_base = gs;
}

static int64_t enter(struct user_regs_struct* registers, void* fpu, struct machine_trap* trap) {
  registers->cs = USER_CS;
  registers->ss = USER_SS;
  registers->eflags &= ALLOWED_FLAGS;
  fpu_make_valid(fpu);
  context_program.registers = registers;
  context_program.fpu = fpu;
  run.trap = trap;
  *trap = (struct machine_trap){.signal = SIGSYS};
  timing_begin_run();
  run.active = true;
  context_run();
  run.active = false;
  return timing_end_run(context_program.left_at, context_program.back_at);
}

int64_t traps_run(struct user_regs_struct* registers, void* fpu, struct machine_trap* trap) {
  set_bases(registers->fs_base, registers->gs_base);
  int64_t took_ns = enter(registers, fpu, trap);
  read_bases(registers);
  return took_ns;
}

extern const char make_jump[] __attribute__((visibility("hidden")));
extern const char make_call[] __attribute__((visibility("hidden")));
extern const char make_fault[] __attribute__((visibility("hidden")));
__asm__(".text; make_jump: jmp context_gate; make_call: syscall; make_fault: mov (%rdx), %rdx");

int64_t traps_time_empty(enum trap kind, const struct user_regs_struct* after, const void* fpu) {
  uintptr_t code = (uintptr_t)(kind == TRAP_JUMP         ? make_jump
                               : kind == TRAP_PAGE_FAULT ? make_fault
                                                         : make_call);
  struct user_regs_struct registers = {.rip = code,
                                       .rcx = kind == TRAP_PAGE_FAULT ? 0 : code,
                                       .rax = FILTER_TRAP_NUMBER,
                                       .rdx = NOWHERE,
                                       .rsp = after->rsp};
  struct machine_trap trap;
  return enter(&registers, fpu_copy(fpu), &trap);
}
