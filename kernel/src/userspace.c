// SPDX-License-Identifier: GPL-2.0
/*
 * A task's loop of running its program and handling its traps. The program
 * runs in the host process that runs this code, so a trap needs no switch.
 */
#include <linux/mm.h>
#include <linux/sched/signal.h>
#include <linux/timekeeping.h>
#include <uapi/asm/processor-flags.h>
#include <asm/tlbflush.h>
#include <asm/unistd.h>
#include <kern_util.h>
#include <os.h>
#include <skas.h>
#include <sysdep/ptrace_user.h>

#include "internal.h"

static void find_offsets(struct machine_offsets *offsets)
{
	static long monotonic_ns = LONG_MAX;

	/* On a CPU that is behind the last tick's, ktime_get gives too much. */
	monotonic_ns = min_t(long, monotonic_ns, ktime_get() - machine->now(true));
	offsets->monotonic_ns = monotonic_ns;
	offsets->real_ns = ktime_mono_to_real(0);
	offsets->coarse_ns = ktime_get_coarse();
}

/* Returns with the clock paused, in the program's space, with nothing left to do. */
static void prepare(struct mm_struct *mm)
{
	for (;;) {
		interrupt_end();
		machine->pause();
		machine->settle();
		if (read_thread_flags() & _TIF_WORK_MASK) {
			machine->resume();
			continue;
		}
		if (machine->enter_space(&mm->context.id.stack)) {
			machine->resume();
			pr_err("the host allows no more processes; killing %s\n",
			       current->comm);
			send_sig(SIGKILL, current, 1);
			continue;
		}
		if (mm->context.sync_tlb_range_to) {
			/* Its locks may cost a turn, so the rest is checked again. */
			um_tlb_sync(mm);
			machine->end_changes();
			machine->resume();
		} else if (mm->context.unread_to) {
			fermata_begin_upkeep();
			machine->resume();
			fermata_read_code(mm);
			fermata_end_upkeep();
		} else {
			return;
		}
	}
}

/*
 * The program ran ahead of its CPU's clock. Its trap waits until the clock has
 * caught up, and meanwhile interrupts come on time and may pre-empt it.
 */
static void catch_up(void)
{
	bool more;

	do {
		__this_cpu_write(fermata_in_program, true);
		more = machine->pay(machine_thread_of(current));
		__this_cpu_write(fermata_in_program, false);
		machine->resume();
		if (more) {
			if (need_resched())
				schedule();
			machine->pause();
		}
	} while (more);
}

/* A real CPU would not have faulted: it keeps the young and dirty bits itself. */
static bool is_upkeep(const struct faultinfo *fault)
{
	pte_t *pte = fault->cr2 < TASK_SIZE ?
		virt_to_pte(current->mm, fault->cr2) : NULL;

	return pte && pte_read(*pte) && pte_present(*pte) &&
	       (!FAULT_WRITE(*fault) || pte_write(*pte));
}

static void handle_fault(struct uml_pt_regs *regs)
{
	unsigned long page = regs->faultinfo.cr2 & PAGE_MASK;
	pte_t *pte;

	if (!SEGV_IS_FIXABLE(&regs->faultinfo) || !is_upkeep(&regs->faultinfo)) {
		fermata_count_fault(FAULT_WRITE(regs->faultinfo));
		segv_handler(SIGSEGV, NULL, regs, NULL);
		return;
	}
	fermata_begin_upkeep();
	segv_handler(SIGSEGV, NULL, regs, NULL);
	/* The machine may have dropped a mapping that is up to date here. */
	pte = virt_to_pte(current->mm, page);
	if (pte && pte_present(*pte)) {
		*pte = pte_mkneedsync(*pte);
		um_tlb_mark_sync(current->mm, page, page + PAGE_SIZE);
	}
	fermata_end_upkeep();
}

static void make_call(struct uml_pt_regs *regs)
{
	long number = PT_SYSCALL_NR(regs->gp), from_ns;

	if (number != __NR_fsync && number != __NR_fdatasync) {
		handle_syscall(regs);
		return;
	}
	machine->pause();
	from_ns = machine->now(true);
	machine->resume();
	handle_syscall(regs);
	machine->pause();
	machine->note_sync(from_ns);
	machine->resume();
}

static void handle_trap(struct uml_pt_regs *regs, const struct machine_trap *trap)
{
	kernel_siginfo_t info = { .si_code = trap->code };

	regs->faultinfo = (struct faultinfo){
		.error_code = trap->error_code,
		.cr2 = trap->address,
		.trap_no = trap->number,
	};
	if (trap->signal == SIGSYS) {
		if (trap->code)
			fermata_count_call(regs);
		if (PT_SYSCALL_NR(regs->gp) == __NR_mprotect)
			fermata_before_mprotect(regs);
		if (unlikely(fermata_provocation))
			fermata_provoke_before_call(PT_SYSCALL_NR(regs->gp));
		make_call(regs);
		if (unlikely(fermata_provocation))
			fermata_provoke_after_call();
		if (UPT_SYSCALL_NR(regs) == __NR_execve)
			fermata_trace(name());
		if (current->mm && current->mm->context.sync_tlb_range_to)
			machine->count(MACHINE_REMAPPING);
	} else if (trap->signal == SIGSEGV) {
		if (unlikely(fermata_provocation))
			fermata_provoke_before_fault(UPT_IP(regs));
		handle_fault(regs);
	} else if (trap->signal &&
		   !(trap->signal == SIGILL && fermata_answer_counter(regs))) {
		relay_signal(trap->signal, (struct siginfo *)&info, regs, NULL);
	}
}

void userspace(struct uml_pt_regs *regs)
{
	struct machine_offsets offsets;
	struct machine_trap trap;

	for (;;) {
		prepare(current->mm);
		find_offsets(&offsets);
		if (singlestepping())
			UPT_EFLAGS(regs) |= X86_EFLAGS_TF;
		machine->run(machine_thread_of(current), regs->gp, regs->fp,
			     &offsets, &trap);
		UPT_EFLAGS(regs) &= ~X86_EFLAGS_TF;
		regs->is_user = 1;
		UPT_SYSCALL_NR(regs) = -1;
		catch_up();
		if (trap.signal != SIGSYS)
			fermata_leave_detour(regs, trap.signal == SIGSEGV);
		handle_trap(regs, &trap);
	}
}
