/* SPDX-License-Identifier: GPL-2.0 */
/* What the files of this folder share. */
#ifndef FERMATA_INTERNAL_H
#define FERMATA_INTERNAL_H

#include <linux/fs.h>
#include <linux/sched.h>

#include "hooks.h"
#include "machine.h"
#include "trace.h"

extern const struct machine *machine;

/* interrupts.c */
DECLARE_PER_CPU(bool, fermata_in_program);
void fermata_interrupt(enum machine_interrupt kind, unsigned long value);

/* smp.c */
void fermata_take_ipi(int vector);

/* address_spaces.c */
unsigned long fermata_find_mapping(unsigned long page, unsigned long *offset);

/* cputime.c */
void fermata_book_switch(struct task_struct *from, struct task_struct *to);
void fermata_sleep(void);

/* trace_files.c. The first two add to the next event's text, and the third sends it. */
void fermata_add_inner_path(struct dentry *dentry, const struct qstr *name);
void fermata_add_numbers(const unsigned int *numbers, int count);
void fermata_tell_of_file(struct event *event, struct inode *inode);

static inline bool fermata_is_on_disk(const struct super_block *sb)
{
	return sb->s_type->fs_flags & FS_REQUIRES_DEV;
}

/* provoke.c */
extern int fermata_provocation;
bool fermata_is_full(void);
void fermata_forget_written(struct inode *inode);
void fermata_provoke_later(struct inode *inode, bool is_data);
void fermata_provoke_before_fault(unsigned long ip);
void fermata_provoke_before_call(long number);
void fermata_provoke_after_call(void);

/* rdtsc.c */
void fermata_note_code(struct mm_struct *mm, unsigned long address,
		       struct page *page);
void fermata_read_code(struct mm_struct *mm);
bool fermata_answer_counter(struct uml_pt_regs *regs);

/* system_calls.c. The first is told of each call that came as a signal. */
void fermata_count_call(struct uml_pt_regs *regs);
/* Moves a program that was stopped in a detour to the same place in its own code. */
void fermata_leave_detour(struct uml_pt_regs *regs, bool is_fault);
/* A program that is about to change its code gets it back first. */
void fermata_before_mprotect(struct uml_pt_regs *regs);

static inline struct machine_thread *machine_thread_of(struct task_struct *task)
{
	BUILD_BUG_ON(sizeof(struct machine_thread) > sizeof(task->thread.fermata));
	return (struct machine_thread *)task->thread.fermata;
}

/* When the scheduler has booked a switch. */
static inline u64 fermata_switch_ns(struct task_struct *from,
				    struct task_struct *to)
{
	return (is_idle_task(to) ? from : to)->se.exec_start;
}

/* Until the matching end, what this task does is free. It may sleep. */
static inline void fermata_begin_upkeep(void)
{
	machine->nest_uncharged(machine_thread_of(current), 1);
}

static inline void fermata_end_upkeep(void)
{
	machine->nest_uncharged(machine_thread_of(current), -1);
}

#endif
