/* The kernel's search for an interrupt's handler: it finds a raised line with epoll_wait, and then
 * reads it. Both are answered here, and the time between them is free. */
#pragma once

#include <sys/types.h>

ssize_t dispatch_read(int line, void* buffer, size_t bytes);
