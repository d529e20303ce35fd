/* Small files in /proc and /sys, and directories. */
#pragma once

#include <stdbool.h>

/* The whole file, to be freed by the caller, or NULL. */
__attribute__((format(printf, 1, 2))) char* read_text(const char* path_format, ...);

__attribute__((format(printf, 2, 3))) bool write_text(const char* text, const char* path_format,
                                                      ...);

/* The same, for an ordinary file that need not exist. */
__attribute__((format(printf, 2, 3))) bool create_text(const char* text, const char* path_format,
                                                       ...);

/* As mkdir -p does. */
void make_directories(const char* path);
