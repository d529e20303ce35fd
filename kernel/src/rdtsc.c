// SPDX-License-Identifier: GPL-2.0
/*
 * Gives rdtsc and rdtscp the virtual time. The host's trap for them is no use:
 * some hosts ignore it, and the machine needs the real counter in the same
 * process. So each one is rewritten before its page first runs, in the
 * process's private copy, as a debugger would.
 *
 * It becomes a jump to a detour that calls the machine, or, where the next
 * instructions cannot be moved, an invalid opcode that the kernel answers.
 */
#include <linux/jhash.h>
#include <linux/pagemap.h>
#include <linux/uaccess.h>

#include "code.h"

/* The second bytes of the invalid opcodes. */
enum { FOR_RDTSC = 0x04, FOR_RDTSCP = 0x0a };

/* Every exec would read the same pages. By frame: what each held when it was found to have none. */
static u64 clean_pages[1 << 15];

/* The length of rdtsc or rdtscp, if one may begin here. */
static int counter_bytes(const u8 *code, int available)
{
	if (code[0] != 0x0f)
		return 0;
	if (available < 2 || code[1] == 0x31)
		return 2;
	return code[1] == 0x01 && (available < 3 || code[2] == 0xf9) ? 3 : 0;
}

/* The first such offset from this one on, or PAGE_SIZE. */
static int find_candidate(const u8 *page, int from)
{
	const u64 ones = REPEAT_BYTE(1), highs = REPEAT_BYTE(0x80);

	while (from < PAGE_SIZE) {
		if (from + sizeof(u64) < PAGE_SIZE) {
			u64 first = get_unaligned((u64 *)(page + from));
			u64 second = get_unaligned((u64 *)(page + from + 1));
			/* A zero byte for each 0f that 01, 11, 21 or 31 follows. */
			u64 word = (first ^ ones * 0x0f) | ((second ^ ones) & ones * 0xcf);

			if (!((word - ones) & ~word & highs)) {
				from += sizeof(u64);
				continue;
			}
		}
		if (counter_bytes(page + from, PAGE_SIZE - from))
			break;
		from++;
	}
	return from;
}

/*
 * Names the content of a page of a file, or returns 0 if that may yet change
 * and leave the file's time as it is.
 */
static u64 content_of(struct page *page)
{
	struct folio *folio = page_folio(page);
	struct address_space *mapping = folio_mapping(folio);
	struct inode *inode = mapping ? mapping->host : NULL;
	u64 facts[5];

	if (!inode || inode_is_open_for_write(inode) || mapping_writably_mapped(mapping))
		return 0;
	facts[0] = (unsigned long)inode;
	facts[1] = inode->i_ino;
	facts[2] = page_pgoff(folio, page);
	facts[3] = inode_get_ctime_sec(inode);
	facts[4] = inode_get_ctime_nsec(inode);
	if (abs((s64)facts[3] - ktime_get_real_seconds()) <= 2)
		return 0;
	return (u64)jhash(facts, sizeof(facts), 0) << 32 | jhash(facts, sizeof(facts), 1);
}

static u64 *verdict_on(struct page *page)
{
	return &clean_pages[page_to_pfn(page) % ARRAY_SIZE(clean_pages)];
}

/* Is called for each read-only page that the host is about to map. */
void fermata_note_code(struct mm_struct *mm, unsigned long address,
		       struct page *page)
{
	mm_context_t *context = &mm->context;
	u64 content;

	guard(rcu)();
	if (PageAnon(page) || !fermata_code_vma(mm, address))
		return;
	content = content_of(page);
	if (content && *verdict_on(page) == content)
		return;
	if (find_candidate(page_address(page), 0) == PAGE_SIZE) {
		*verdict_on(page) = content;
		return;
	}
	context->unread_from = context->unread_to ?
		min(context->unread_from, address) : address;
	context->unread_to = max(context->unread_to, address + PAGE_SIZE);
}

/* Whether any bytes nearby could be a jump into the middle of the moved ones. */
static bool may_be_entered(const struct site *site, int moved_end)
{
	for (int at = site->first + 1; at + JUMP_BYTES <= site->end; at++) {
		const u8 *code = site->code + at;
		long target = 0;

		if ((code[0] & 0xf0) == 0x70 || code[0] == 0xeb)
			target = at + 2 + (s8)code[1];
		else if (code[0] == OP_JUMP ||
			 (code[-1] == 0x0f && (code[0] & 0xf0) == 0x80))
			target = at + JUMP_BYTES + (long)get_unaligned((s32 *)(code + 1));
		if (target > BEFORE && target < moved_end)
			return true;
	}
	return false;
}

/* How many bytes from the site on a jump would replace, or 0 if it cannot. */
static int bytes_to_move(const struct site *site, int bytes)
{
	int end = BEFORE + bytes;
	struct insn insn;

	while (end < BEFORE + JUMP_BYTES) {
		if (!fermata_decode(site, end, &insn) || !fermata_is_plain(&insn) ||
		    insn_rip_relative(&insn))
			return 0;
		end += insn.length;
	}
	return may_be_entered(site, end) ? 0 : end - BEFORE;
}

static bool divert(const struct site *site, int bytes)
{
	int moved = bytes_to_move(site, bytes);
	unsigned long detour = moved ? fermata_place_detour(site->address) : 0;
	u8 code[DETOUR_BYTES], *at = code;

	if (!detour)
		return false;
	at = emit(at, "\x48\x8d\x64\x24\x80", 5);	/* lea -128(%rsp),%rsp */
	at = emit(at, "\x48\xb8", 2);			/* movabs $...,%rax */
	at = emit(at, &machine->gate.read_counter, 8);
	at = emit(at, "\xff\xd0", 2);			/* call *%rax */
	at = emit(at, "\x48\x8d\xa4\x24\x80\0\0\0", 8);	/* lea 128(%rsp),%rsp */
	if (bytes == 3) {
		at = emit(at, "\x48\xb9", 2);		/* movabs $...,%rcx */
		at = emit(at, &machine->gate.cpu, 8);
		at = emit(at, "\x8b\x09", 2);		/* mov (%rcx),%ecx */
	}
	at = emit(at, site->code + BEFORE + bytes, moved - bytes);
	at = emit_jump(at, detour + (at - code), site->address + moved);
	if (!fermata_poke(current, detour, code, at - code))
		return false;

	memset(code, OP_INT3, moved);
	emit_jump(code, site->address, detour);
	return fermata_poke(current, site->address, code, moved);
}

/* Returns false for the same bytes inside another instruction, or in data. */
static bool rewrite(unsigned long address)
{
	struct site site;
	int bytes;

	if (!fermata_read_site(address, 4, &site) || site.end < BEFORE + 3)
		return false;
	bytes = counter_bytes(site.code + BEFORE, 3);
	if (!bytes || !test_bit(BEFORE + bytes, site.begins))
		return false;
	if (!divert(&site, bytes)) {
		u8 invalid[] = { bytes == 2 ? FOR_RDTSC : FOR_RDTSCP, OP_NOP };

		fermata_poke(current, address + 1, invalid, bytes - 1);
	}
	return true;
}

static void read_page(struct mm_struct *mm, unsigned long address)
{
	pte_t *pte = virt_to_pte(mm, address);
	bool is_clean = true;
	struct page *page;
	u64 content;

	if (!pte || !pte_present(*pte) || !pfn_valid(pte_pfn(*pte)))
		return;
	/* It may be a copy already, for a site that began on the page before. */
	page = pte_page(*pte);
	content = PageAnon(page) ? 0 : content_of(page);
	if (content && *verdict_on(page) == content)
		return;
	get_page(page);
	for (int at = 0; (at = find_candidate(page_address(page), at)) < PAGE_SIZE; at++)
		is_clean &= !rewrite(address + at);
	if (is_clean)
		*verdict_on(page) = content;
	put_page(page);
}

/* No thread of the process runs until the range is empty. */
void fermata_read_code(struct mm_struct *mm)
{
	mm_context_t *context = &mm->context;
	struct vm_area_struct *vma;
	unsigned long address;

	guard(mutex)(&context->turnstile);
	while (context->unread_from < context->unread_to) {
		bool is_code;

		address = context->unread_from;
		scoped_guard(mmap_read_lock, mm) {
			vma = find_vma(mm, address);
			is_code = fermata_code_vma(mm, address);
			if (is_code)
				context->unread_from = address + PAGE_SIZE;
			else if (!vma)
				context->unread_from = context->unread_to;
			else
				context->unread_from = vma->vm_start > address ?
					vma->vm_start : vma->vm_end;
		}
		if (is_code)
			read_page(mm, address);
	}
	context->unread_from = context->unread_to = 0;
}

/* Returns false unless the invalid opcode is one of those above. */
bool fermata_answer_counter(struct uml_pt_regs *regs)
{
	unsigned long cycles;
	u8 code[2];

	if (copy_from_user(code, (void __user *)UPT_IP(regs), sizeof(code)) ||
	    code[0] != 0x0f || (code[1] != FOR_RDTSC && code[1] != FOR_RDTSCP))
		return false;
	cycles = machine->counter();
	UPT_AX(regs) = (u32)cycles;
	UPT_DX(regs) = cycles >> 32;
	if (code[1] == FOR_RDTSCP)
		UPT_CX(regs) = raw_smp_processor_id();
	UPT_IP(regs) += sizeof(code);
	return true;
}
