/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Rewriting a program's instructions, in the process's private copy of their
 * page, as a debugger would. The caller holds the address space's turnstile.
 */
#ifndef FERMATA_CODE_H
#define FERMATA_CODE_H

#include <linux/mm.h>
#include <linux/unaligned.h>
#include <asm/insn.h>

#include "internal.h"

enum {
	/* How much code around a site is read. */
	BEFORE = 256, AFTER = 256, SITE_BYTES = BEFORE + AFTER,
	JUMP_BYTES = 5,
	DETOUR_BYTES = 128,
	OP_NOP = 0x90, OP_INT3 = 0xcc, OP_JUMP = 0xe9, OP_SHORT_JUMP = 0xeb,
	OP_LOCK = 0xf0,
};

/* An instruction, which is at code[BEFORE], and the code around it. */
struct site {
	unsigned long address;
	int first, end;		/* The part of code[] that could be read */
	bool is_writable;
	u8 code[SITE_BYTES];
	u8 lengths[SITE_BYTES];	/* Of what has been decoded from each byte */
	DECLARE_BITMAP(begins, SITE_BYTES);	/* Where instructions are known to begin */
};

#define for_each_detour_area(area, mm)					\
	for (struct detour_area *area = (mm)->context.detour_areas;	\
	     area < (mm)->context.detour_areas + ARRAY_SIZE((mm)->context.detour_areas); \
	     area++)

/* Returns NULL unless a file's code is mapped there, privately. */
struct vm_area_struct *fermata_code_vma(struct mm_struct *mm, unsigned long address);

/* Returns false unless an instruction of such code begins there. Decodes so many bytes on. */
bool fermata_read_site(unsigned long address, int ahead, struct site *site);

/* The length of a usual instruction, or 0. */
int fermata_decode(const struct site *site, int at, struct insn *insn);

/* Arithmetic, moves and fences, which do the same at another address. */
bool fermata_is_plain(const struct insn *insn);

bool fermata_poke(struct task_struct *task, unsigned long address,
		  const void *bytes, int count);

/* Returns DETOUR_BYTES of zeros that a jump from the site can reach, or 0. */
unsigned long fermata_place_detour(unsigned long site);

static inline u8 *emit(u8 *at, const void *bytes, int count)
{
	return (u8 *)memcpy(at, bytes, count) + count;
}

static inline u8 *emit_jump(u8 *at, unsigned long from, unsigned long to)
{
	*at = OP_JUMP;
	put_unaligned((s32)(to - from - JUMP_BYTES), (s32 *)(at + 1));
	return at + JUMP_BYTES;
}

#endif
