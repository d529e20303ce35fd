#include "modules.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "files.h"

#define DIRECTORY_LINK "/run/fermata/modules"

enum { MODULE_INIT_COMPRESSED_FILE = 4, NAME_BYTES = 256 };

/* Whether a path such as kernel/drivers/md/md-mod.ko is the module md_mod. */
static bool is_module(const char* path, const char* name) {
  const char* file = basename(path);
  for (; *name && *file != '.'; file++, name++) {
    if (*file != *name && !(strchr("-_", *file) && strchr("-_", *name))) return false;
  }
  return !*name && *file == '.';
}

static bool insert(const char* directory, const char* file, const char* parameters) {
  char path[PATH_MAX];
  snprintf(path, sizeof path, "%s/%s", directory, file);
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  if (fd < 0) return false;
  int flags = strstr(file, ".ko.") ? MODULE_INIT_COMPRESSED_FILE : 0;
  bool loaded = syscall(SYS_finit_module, fd, parameters, flags) == 0 || errno == EEXIST;
  close(fd);
  return loaded;
}

/* A line of modules.dep lists everything that a module needs, the most basic last. */
static bool load_by_name(const char* directory, const char* name, const char* parameters) {
  char* text = read_text("%s/modules.dep", directory);
  bool loaded = false;
  for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
    char* file = strsep(&line, ":");
    if (!line || !is_module(file, name)) continue;
    for (char* space; (space = strrchr(line, ' ')); *space = 0) insert(directory, space + 1, "");
    loaded = insert(directory, file, parameters);
    break;
  }
  free(text);
  return loaded;
}

static bool load_by_alias(const char* directory, const char* alias, const char* parameters) {
  char* text = read_text("%s/modules.alias", directory);
  bool loaded = false;
  for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
    char pattern[NAME_BYTES], name[NAME_BYTES];
    if (sscanf(line, "alias %255s %255s", pattern, name) == 2 && fnmatch(pattern, alias, 0) == 0) {
      loaded |= load_by_name(directory, name, parameters);
    }
  }
  free(text);
  return loaded;
}

bool modules_load(const char* directory, const char* name, const char* parameters) {
  return directory &&
         (load_by_name(directory, name, parameters) || load_by_alias(directory, name, parameters));
}

/* Nodes such as /dev/loop-control, whose opening loads their driver. */
static void create_static_nodes(const char* directory) {
  char* text = read_text("%s/modules.devname", directory);
  for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
    char path[NAME_BYTES + sizeof "/dev/"] = "/dev/";
    unsigned major, minor;
    if (sscanf(line, "%*s %255s c%u:%u", strchr(path, 0), &major, &minor) != 3) continue;
    char* slash = strrchr(path, '/');
    *slash = 0;
    mkdir(path, 0755);
    *slash = '/';
    mknod(path, S_IFCHR | 0600, makedev(major, minor));
  }
  free(text);
}

void modules_enable_autoload(const char* directory) {
  mkdir("/run/fermata", 0755);
  if (directory && symlink(directory, DIRECTORY_LINK) == 0 &&
      symlink("/proc/1/exe", MODPROBE_PATH) == 0) {
    write_text(MODPROBE_PATH, "/proc/sys/kernel/modprobe");
    create_static_nodes(directory);
  }
}

/* modprobe [-q] [--] NAME [PARAMETER=VALUE...] */
int modprobe_main(char** arguments) {
  while (*arguments && **arguments == '-') arguments++;
  const char* name = *arguments;
  if (!name) {
    fputs("usage: " MODPROBE_PATH " MODULE [PARAMETER=VALUE...]\n", stderr);
    return 2;
  }
  char parameters[PATH_MAX] = "";
  while (*++arguments) {
    size_t used = strlen(parameters);
    snprintf(parameters + used, sizeof parameters - used, "%s ", *arguments);
  }
  if (modules_load(DIRECTORY_LINK, name, parameters)) return 0;
  fprintf(stderr, "modprobe: cannot load %s; see " DIRECTORY_LINK " and dmesg\n", name);
  return 1;
}
