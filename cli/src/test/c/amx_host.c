/* Preloaded behind the clock library: makes ptrace act as on a host whose XSAVE area is larger
 * than the guest kernel's buffer, where only the whole area can be set. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <elf.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/uio.h>

enum { AMX_AREA_BYTES = 11008 };

long ptrace(enum __ptrace_request request, ...) {
  static __typeof__(ptrace)* host;
  if (!host) host = dlsym(RTLD_NEXT, "ptrace");
  va_list arguments;
  va_start(arguments, request);
  pid_t pid = va_arg(arguments, pid_t);
  void* address = va_arg(arguments, void*);
  struct iovec* area = va_arg(arguments, void*);
  va_end(arguments);
  if ((request != PTRACE_GETREGSET && request != PTRACE_SETREGSET) ||
      address != (void*)NT_X86_XSTATE) {
    return host(request, pid, address, area);
  }

  size_t offered = area->iov_len < AMX_AREA_BYTES ? area->iov_len : AMX_AREA_BYTES;
  if (request == PTRACE_GETREGSET) {
    memset(area->iov_base, 0, offered);
  } else if (offered < AMX_AREA_BYTES) {
    errno = EFAULT;
    return -1;
  } else {
    static int told;
    if (!told++) fputs("amx_host: took a whole area\n", stderr);
  }
  long result = host(request, pid, address, area);
  area->iov_len = offered;
  return result;
}
