// SPDX-License-Identifier: GPL-2.0
/* Reads and decodes a program's code, and finds room for detours. */
#include <linux/mman.h>
#include <linux/sizes.h>

#include "code.h"

enum {
	/* Decoding starts this far before a site. */
	RUN_UP = 112,
	/* More than an instruction's constant can hold. */
	PADDING_BYTES = 10,
	AREA_BYTES = SZ_64K,
};

struct vm_area_struct *fermata_code_vma(struct mm_struct *mm, unsigned long address)
{
	struct vm_area_struct *vma = vma_lookup(mm, address);

	return vma && vma->vm_file &&
	       (vma->vm_flags & (VM_EXEC | VM_SHARED)) == VM_EXEC ? vma : NULL;
}

/* Whether compilers and people write this. Data decodes as much else. */
static bool is_usual(const struct insn *insn)
{
	u8 opcode = insn->opcode.bytes[0];

	if (insn->vex_prefix.nbytes)
		return true;
	switch (opcode) {
	case 0x00:
		return insn->modrm.value != 0;
	case 0x06: case 0x07: case 0x0e: case 0x16: case 0x17: case 0x1e:
	case 0x1f: case 0x27: case 0x2f: case 0x37: case 0x3f: case 0x60:
	case 0x61: case 0x6c ... 0x6f: case 0x82: case 0x8c: case 0x8e:
	case 0x9a: case 0x9e ... 0xa3: case 0xc8: case 0xca: case 0xcb:
	case 0xce: case 0xcf: case 0xd4 ... 0xd7: case 0xe0 ... 0xe2:
	case 0xe4 ... 0xe7: case 0xea: case 0xec ... 0xef: case 0xf1:
	case 0xf5: case 0xfa: case 0xfb:
		return false;
	case 0xcd:	/* Go's breakpoint, and the old system call */
		return (u8)insn->immediate.value == 3 || (u8)insn->immediate.value == 0x80;
	case 0xe8: case OP_JUMP:
		return abs(insn->immediate.value) < SZ_512M;
	default:
		return true;
	}
}

int fermata_decode(const struct site *site, int at, struct insn *insn)
{
	return at < site->end &&
	       !insn_decode(insn, site->code + at, site->end - at, INSN_MODE_64) &&
	       is_usual(insn) ? insn->length : 0;
}

/* Returns the first boundary at or after the end, or 0 if this is not code. */
static int decode_until(struct site *site, int at, int end,
			unsigned long *begins)
{
	struct insn insn;

	while (at < end) {
		int bytes = site->lengths[at] ?: fermata_decode(site, at, &insn);

		site->lengths[at] = bytes;
		if (!bytes)
			return 0;
		__set_bit(at, begins);
		at += bytes;
	}
	return at;
}

/*
 * In code, one of any 15 bytes in a row begins an instruction. So the site is
 * one if decoding from some of them reaches it, and from none steps over it.
 * Before it, a boundary is certain if all those that reach it agree.
 */
static bool find_boundaries(struct site *site)
{
	int first = max(site->first, BEFORE - RUN_UP);
	/* Where the mapping begins, so does an instruction. */
	int starts = first > BEFORE - RUN_UP ? 1 : MAX_INSN_SIZE;
	bool reached = false;

	/* A function begins after padding, whatever lies before that. */
	for (int at = first; at + PADDING_BYTES <= BEFORE; at++) {
		if (!memchr_inv(site->code + at, OP_INT3, PADDING_BYTES)) {
			first = at + PADDING_BYTES;
			starts = 1;
		}
	}
	memset(site->lengths, 0, SITE_BYTES);
	bitmap_fill(site->begins, SITE_BYTES);
	for (int start = first; start < first + starts; start++) {
		DECLARE_BITMAP(begins, SITE_BYTES) = {};
		int boundary = decode_until(site, start, BEFORE, begins);

		if (boundary > BEFORE)
			return false;
		if (boundary == BEFORE) {
			bitmap_and(site->begins, site->begins, begins, SITE_BYTES);
			reached = true;
		}
	}
	return reached;
}

bool fermata_read_site(unsigned long address, int ahead, struct site *site)
{
	struct vm_area_struct *vma;

	scoped_guard(mmap_read_lock, current->mm) {
		vma = fermata_code_vma(current->mm, address);
		if (!vma)
			return false;
		site->first = BEFORE - min_t(unsigned long, BEFORE, address - vma->vm_start);
		site->end = BEFORE + min_t(unsigned long, AFTER, vma->vm_end - address);
		site->is_writable = vma->vm_flags & VM_WRITE;
	}
	site->address = address;
	site->end = site->first +
		access_process_vm(current, address - BEFORE + site->first,
				  site->code + site->first,
				  site->end - site->first, FOLL_FORCE);
	if (site->end <= BEFORE || !find_boundaries(site))
		return false;
	decode_until(site, BEFORE, BEFORE + ahead, site->begins);
	return true;
}

bool fermata_is_plain(const struct insn *insn)
{
	/* Some code jumps over a lock prefix, into the middle of its instruction. */
	if (insn->vex_prefix.nbytes || memchr(insn->prefixes.bytes, OP_LOCK, 4))
		return false;
	switch (insn->opcode.bytes[0]) {
	case 0x0f:
		switch (insn->opcode.bytes[1]) {
		case 0x10: case 0x11: case 0x1f: case 0x28: case 0x29:
		case 0x40 ... 0x4f: case 0xb6: case 0xb7: case 0xbe: case 0xbf:
			return true;
		default:
			return insn->opcode.bytes[1] == 0xae && insn->modrm.value >= 0xe8;
		}
	case 0x00 ... 0x0d: case 0x10 ... 0x3d: case 0x50 ... 0x5f: case 0x63:
	case 0x80 ... 0x8d: case OP_NOP: case 0x98: case 0xa8: case 0xa9:
	case 0xb8 ... 0xc1: case 0xd1:
		return true;
	case 0xc6: case 0xc7: case 0xf6: case 0xf7:	/* mov and test */
		return X86_MODRM_REG(insn->modrm.value) == 0;
	default:
		return false;
	}
}

bool fermata_poke(struct task_struct *task, unsigned long address,
		  const void *bytes, int count)
{
	return access_process_vm(task, address, (void *)bytes, count,
				 FOLL_FORCE | FOLL_WRITE) == count;
}

/* Below mmap's base if that is in reach, since a program may count on a hole that it has made. */
static unsigned long map_area(struct mm_struct *mm, unsigned long site)
{
	struct vm_unmapped_area_info below = {
		.flags = VM_UNMAPPED_AREA_TOPDOWN,
		.length = AREA_BYTES,
		.low_limit = max(site, SZ_1G + SZ_1M) - SZ_1G,
		.high_limit = site - mm->mmap_base < SZ_1G - SZ_1M ? mm->mmap_base : site,
	};
	unsigned long start;

	scoped_guard(mmap_read_lock, mm)
		start = vm_unmapped_area(&below);
	if (IS_ERR_VALUE(start) ||
	    vm_mmap(NULL, start, AREA_BYTES, PROT_READ | PROT_EXEC,
		    MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, 0) != start)
		return 0;
	return start;
}

unsigned long fermata_place_detour(unsigned long site)
{
	for_each_detour_area(area, current->mm) {
		if (!area->start)
			area->start = area->end = map_area(current->mm, site);
		if (!area->start)
			break;
		if (site - area->start <= SZ_1G && area->end - area->start < AREA_BYTES) {
			area->end += DETOUR_BYTES;
			return area->end - DETOUR_BYTES;
		}
	}
	return 0;
}
