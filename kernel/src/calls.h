/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Makes every function count itself as it returns. The host's kernel pays for
 * its defences by the call, so the machine charges by this count. The compiler
 * includes this in every file of the kernel and its modules. NOT_COUNTED is for
 * code that runs in programs, or that a native kernel does not call.
 */
#if defined(MODULE)
asm(".macro ret; movabs $fermata_calls, %r11; incq (%r11); .byte 0xc3; .endm");
#elif !defined(NOT_COUNTED)
asm(".macro ret; incq fermata_calls(%rip); .byte 0xc3; .endm");
#endif
