// SPDX-License-Identifier: GPL-2.0
/*
 * Turns a system call that has trapped often into a jump to the machine.
 *
 * One instruction before it becomes a jump to a detour, which has a copy of
 * that one and of those up to the call. All the others stay, the call too. So
 * code that jumps to one of them, and a restart of the call, simply trap. The
 * kernel gets the registers that the call itself would have given it.
 *
 * Where the instruction is too short for the jump, it hops to one that is
 * hidden in padding nearby.
 */
#include <linux/hash.h>
#include <linux/mman.h>
#include <linux/uaccess.h>
#include <asm/unistd.h>
#include <sysdep/ptrace_user.h>

#include "code.h"

enum {
	/* Rewriting costs about as much as so many traps. */
	HOT_TRAPS = 16,
	COUNTER_BITS = 10,
	CALL_BYTES = 2, SHORT_JUMP_BYTES = 2, ENTRY_BYTES = 20,
	MOST_MOVED = 32, MOST_BRANCHES = 4,
};

struct detour {
	/* The copies, at their old distances; the entry; a jump for each branch. */
	u8 code[MOST_MOVED + ENTRY_BYTES + MOST_BRANCHES * JUMP_BYTES];
	unsigned long from, hop;
	u8 moved;
	/* The instruction that was replaced, and what is there now. */
	u8 replaced, old[MAX_INSN_SIZE], new[MAX_INSN_SIZE];
};
static_assert(sizeof(struct detour) <= DETOUR_BYTES);

static struct counter {
	unsigned long space, address;
	unsigned int traps;
} counters[1 << COUNTER_BITS];

static unsigned long address_of(const struct site *site, int at)
{
	return site->address + at - BEFORE;
}

static bool is_short_branch(const struct insn *insn)
{
	return insn->length == SHORT_JUMP_BYTES && (insn->opcode.bytes[0] & 0xf0) == 0x70;
}

/* Threads see a change within one page at once. */
static bool is_on_one_page(const struct site *site, int at, int other)
{
	return !((address_of(site, min(at, other)) ^
		  (address_of(site, max(at, other)) + MAX_INSN_SIZE - 1)) & PAGE_MASK);
}

/*
 * Returns room for a jump that a short one at `from` can reach, or 0: after
 * an int3 in a row of them, or in the operand of a long nop, which stays one.
 */
static int find_hop(const struct site *site, int from)
{
	int at = from + S8_MIN;

	for_each_set_bit_from(at, site->begins, site->end - 8) {
		const u8 *code = site->code + at;
		int hop = 0;

		while (code - site->code < site->end - 8 && (*code == 0x66 || *code == 0x2e))
			code++;
		if (!memcmp(code, "\x0f\x1f\x84\0\0\0\0\0", 8))
			hop = code - site->code + 3;
		else if (!memchr_inv(site->code + at, OP_INT3, 1 + JUMP_BYTES))
			hop = at + 1;
		if (hop && hop - from - SHORT_JUMP_BYTES <= S8_MAX &&
		    (hop < from || hop > BEFORE) && is_on_one_page(site, from, hop))
			return hop;
	}
	return 0;
}

/* Returns the nearest instruction before the call that can be replaced, or 0. */
static int find_start(const struct site *site, int *hop)
{
	int branches = 0;
	struct insn insn;

	for (int at = BEFORE - 1, next = BEFORE; at >= BEFORE - MOST_MOVED; at--) {
		if (!test_bit(at, site->begins))
			continue;
		if (at + fermata_decode(site, at, &insn) != next ||
		    !(is_short_branch(&insn) ? ++branches <= MOST_BRANCHES :
					       fermata_is_plain(&insn)))
			break;
		*hop = insn.length < JUMP_BYTES ? find_hop(site, at) : 0;
		if (*hop ? insn.length >= SHORT_JUMP_BYTES :
			   insn.length >= JUMP_BYTES && is_on_one_page(site, at, at))
			return at;
		next = at;
	}
	return 0;
}

/* Returns false if an operand is out of the detour's reach. */
static bool fill(struct detour *detour, unsigned long address,
		 const struct site *site, int start)
{
	const unsigned long from = detour->from;
	u8 *at = emit(detour->code, site->code + start, detour->moved);
	s32 back = site->address + CALL_BYTES - (address + detour->moved + 7);
	struct insn insn;

	at = emit(at, "\x48\x8d\x0d", 3);		/* lea ...(%rip),%rcx */
	at = emit(at, &back, 4);
	at = emit(at, "\x49\xbb", 2);			/* movabs $...,%r11 */
	at = emit(at, &machine->gate.system_call, 8);
	at = emit(at, "\x41\xff\xe3", 3);		/* jmp *%r11 */
	for (int i = 0; i < detour->moved; i += insn.length) {
		u8 *copy = detour->code + i;

		fermata_decode(site, start + i, &insn);
		if (is_short_branch(&insn)) {
			unsigned long to = from + i + SHORT_JUMP_BYTES + (s8)copy[1];

			copy[1] = at - (copy + SHORT_JUMP_BYTES);
			at = emit_jump(at, address + (at - detour->code), to);
		} else if (insn_rip_relative(&insn)) {
			long distance = insn.displacement.value + (long)(from - address);

			if (distance != (s32)distance)
				return false;
			put_unaligned((s32)distance,
				      (s32 *)(copy + insn_offset_displacement(&insn)));
		}
	}
	return true;
}

static bool divert(unsigned long call)
{
	struct detour detour = {};
	unsigned long address;
	u8 jump[JUMP_BYTES];
	struct site site;
	struct insn insn;
	int start, hop;

	guard(mutex)(&current->mm->context.turnstile);
	if (!fermata_read_site(call, S8_MAX, &site) || site.is_writable ||
	    memcmp(site.code + BEFORE, "\x0f\x05", CALL_BYTES))
		return false;
	start = find_start(&site, &hop);
	address = start ? fermata_place_detour(call) : 0;
	if (!address)
		return false;
	detour.from = address_of(&site, start);
	detour.moved = BEFORE - start;
	detour.replaced = fermata_decode(&site, start, &insn);
	memcpy(detour.old, site.code + start, detour.replaced);
	/* The code must still decode, for the next call's sake. */
	memset(detour.new, OP_NOP, detour.replaced);
	if (hop) {
		detour.hop = address_of(&site, hop);
		emit_jump(jump, detour.hop, address);
		detour.new[0] = OP_SHORT_JUMP;
		detour.new[1] = hop - start - SHORT_JUMP_BYTES;
	} else {
		emit_jump(detour.new, detour.from, address);
	}
	current->mm->context.has_diverted_calls = true;
	return fill(&detour, address, &site, start) &&
	       fermata_poke(current, address, &detour, sizeof(detour)) &&
	       (!hop || fermata_poke(current, detour.hop, jump, JUMP_BYTES)) &&
	       fermata_poke(current, detour.from, detour.new, detour.replaced);
}

void fermata_count_call(struct uml_pt_regs *regs)
{
	unsigned long space = current->mm->context.id.stack;
	unsigned long call = UPT_IP(regs) - CALL_BYTES;
	struct counter *counter = &counters[hash_long(call + space * SZ_1M, COUNTER_BITS)];

	/* Unwinders know a signal's frame by the bytes that return from it. */
	if (current->ptrace || PT_SYSCALL_NR(regs->gp) == __NR_rt_sigreturn)
		return;
	if (counter->space != space || counter->address != call)
		*counter = (struct counter){ space, call };
	if (++counter->traps != HOT_TRAPS)
		return;
	fermata_begin_upkeep();
	if (divert(call))
		counter->traps = 0;
	fermata_end_upkeep();
}

/* Reads the detour that an address is in, and returns its start, or 0. */
static unsigned long find_detour(unsigned long address, struct detour *detour)
{
	for_each_detour_area(area, current->mm) {
		if (address >= area->start && address < area->end) {
			address = round_down(address, DETOUR_BYTES);
			return copy_from_user(detour, (void __user *)address, sizeof(*detour)) ||
			       !detour->moved ? 0 : address;
		}
	}
	return 0;
}

static unsigned long jump_target(const u8 *code, unsigned long address)
{
	return address + JUMP_BYTES + get_unaligned((s32 *)(code + 1));
}

static unsigned long past_hop(unsigned long ip)
{
	struct detour detour;
	u8 code[JUMP_BYTES];

	if (offset_in_page(ip) <= PAGE_SIZE - JUMP_BYTES &&
	    !copy_from_user(code, (void __user *)ip, JUMP_BYTES) && code[0] == OP_JUMP &&
	    find_detour(jump_target(code, ip), &detour) && detour.hop == ip)
		return jump_target(code, ip);
	return ip;
}

void fermata_leave_detour(struct uml_pt_regs *regs, bool is_fault)
{
	unsigned long ip, start, offset;
	struct detour detour;

	if (!current->mm->context.has_diverted_calls)
		return;
	ip = is_fault ? UPT_IP(regs) : past_hop(UPT_IP(regs));
	start = find_detour(ip, &detour);
	if (!start)
		return;
	offset = ip - start;
	if (offset < detour.moved + ENTRY_BYTES)
		UPT_IP(regs) = detour.from + min_t(int, offset, detour.moved);
	else if (offset <= sizeof(detour.code) - JUMP_BYTES)
		UPT_IP(regs) = jump_target(detour.code + offset, ip);
}

/* Its library may have been unloaded since. A hop does no harm, and a thread may be on it. */
static void undo(struct task_struct *task, unsigned long address)
{
	struct detour detour;
	u8 code[MAX_INSN_SIZE];

	if (access_process_vm(task, address, &detour, sizeof(detour), FOLL_FORCE) == sizeof(detour) &&
	    in_range(detour.replaced, 1, MAX_INSN_SIZE) &&
	    access_process_vm(task, detour.from, code, detour.replaced, FOLL_FORCE) == detour.replaced &&
	    !memcmp(code, detour.new, detour.replaced))
		fermata_poke(task, detour.from, detour.old, detour.replaced);
}

static void undo_all(struct task_struct *task, struct mm_struct *mm)
{
	guard(mutex)(&mm->context.turnstile);
	for_each_detour_area(area, mm) {
		for (unsigned long at = area->start; at < area->end; at += DETOUR_BYTES)
			undo(task, at);
	}
	mm->context.has_diverted_calls = false;
}

void fermata_restore_calls(struct task_struct *task)
{
	struct mm_struct *mm = get_task_mm(task);

	if (!mm)
		return;
	if (mm->context.has_diverted_calls) {
		fermata_begin_upkeep();
		undo_all(task, mm);
		fermata_end_upkeep();
	}
	mmput(mm);
}

static bool holds_code(struct mm_struct *mm, unsigned long start, unsigned long bytes)
{
	struct vm_area_struct *vma;
	VMA_ITERATOR(vmas, mm, start);

	guard(mmap_read_lock)(mm);
	for_each_vma_range(vmas, vma, start + bytes) {
		if (vma->vm_file && vma->anon_vma && (vma->vm_flags & VM_EXEC))
			return true;
	}
	return false;
}

void fermata_before_mprotect(struct uml_pt_regs *regs)
{
	if (current->mm->context.has_diverted_calls && (UPT_SYSCALL_ARG3(regs) & PROT_WRITE) &&
	    holds_code(current->mm, UPT_SYSCALL_ARG1(regs), UPT_SYSCALL_ARG2(regs)))
		fermata_restore_calls(current);
}
