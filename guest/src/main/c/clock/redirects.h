/* Replaces a few of the kernel's routines in memory. A kernel that lacks their symbols runs as it
 * is. */
#pragma once

void redirects_install(void);
