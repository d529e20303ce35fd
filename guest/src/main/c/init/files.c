#include "files.h"

#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int open_formatted(int flags, const char* format, va_list arguments) {
  char path[PATH_MAX];
  vsnprintf(path, sizeof path, format, arguments);
  return open(path, flags | O_CLOEXEC, 0644);
}

static char* read_all(int fd) {
  char* text = NULL;
  size_t length = 0;
  for (size_t capacity = 4096;; capacity = 2 * length + 4096) {
    char* grown = realloc(text, capacity + 1);
    ssize_t received = grown ? read(fd, grown + length, capacity - length) : -1;
    if (received < 0) {
      free(grown ? grown : text);
      return NULL;
    }
    text = grown;
    length += received;
    text[length] = 0;
    if (received == 0) return text;
  }
}

char* read_text(const char* path_format, ...) {
  va_list arguments;
  va_start(arguments, path_format);
  int fd = open_formatted(O_RDONLY, path_format, arguments);
  va_end(arguments);
  if (fd < 0) return NULL;
  char* text = read_all(fd);
  close(fd);
  return text;
}

static bool write_and_close(int fd, const char* text) {
  if (fd < 0) return false;
  bool written = write(fd, text, strlen(text)) >= 0;
  close(fd);
  return written;
}

bool create_text(const char* text, const char* path_format, ...) {
  va_list arguments;
  va_start(arguments, path_format);
  int fd = open_formatted(O_WRONLY | O_CREAT | O_TRUNC, path_format, arguments);
  va_end(arguments);
  return write_and_close(fd, text);
}

bool write_text(const char* text, const char* path_format, ...) {
  va_list arguments;
  va_start(arguments, path_format);
  int fd = open_formatted(O_WRONLY, path_format, arguments);
  va_end(arguments);
  return write_and_close(fd, text);
}

void make_directories(const char* path) {
  char prefix[PATH_MAX];
  for (const char* slash = path; slash;) {
    slash = strchr(slash + 1, '/');
    snprintf(prefix, sizeof prefix, "%.*s", (int)(slash ? slash - path : PATH_MAX - 1), path);
    mkdir(prefix, 0755);
  }
}
