/* Replaces a few of the kernel's routines in memory. Where that cannot be done, the kernel runs as
 * it is and a flaw is reported. */
#pragma once

void redirects_install(void);
