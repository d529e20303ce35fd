/* Replaces a few of the kernel's routines in memory, found through its table of symbols for
 * modules. A kernel without that table runs as it is. */
#pragma once

void redirects_install(void);
