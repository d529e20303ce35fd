#include "node_tools.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../protocol/job_keys.h"
#include "links.h"
#include "nodes.h"
#include "simulator.h"

enum { FAILED = 125, CANNOT_RUN = 126, NOT_FOUND = 127 };

static const char* const NAMES[] = {"on", "cut-link", "mend-link", NULL};

void node_tools_install(void) {
  mkdir(NODE_TOOLS_FOLDER, 0755);
  for (const char* const* name = NAMES; *name; name++) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, NODE_TOOLS_FOLDER "/%s", *name);
    if (symlink("/proc/1/exe", path) < 0) fail("cannot create %s: %m", path);
  }
}

bool node_tools_has(const char* program) {
  for (const char* const* name = NAMES; *name; name++) {
    if (strcmp(basename(program), *name) == 0) return true;
  }
  return false;
}

static bool is_node(const char* tool, const char* name) {
  char known[2048] = "";
  bool found = false;
  DIR* nodes = opendir(NODES_FOLDER);
  for (struct dirent* node; nodes && (node = readdir(nodes));) {
    if (node->d_name[0] == '.') continue;
    found |= strcmp(node->d_name, name) == 0;
    snprintf(strchr(known, 0), sizeof known - strlen(known), " %.63s", node->d_name);
  }
  if (nodes) closedir(nodes);
  if (!found) fprintf(stderr, "%s: there is no node '%s'; name one of:%s\n", tool, name, known);
  return found;
}

static int run_on(char** arguments) {
  if (!arguments[0] || !arguments[1]) {
    fputs("usage: on NODE COMMAND [ARG...]\n", stderr);
    return FAILED;
  }
  if (!is_node("on", arguments[0])) return FAILED;
  if (!nodes_enter_named(arguments[0])) {
    fprintf(stderr, "on: cannot enter %s: %m; run this as root\n", arguments[0]);
    return FAILED;
  }
  execvp(arguments[1], arguments + 1);
  int status = errno == ENOENT ? NOT_FOUND : CANNOT_RUN;
  fprintf(stderr, "on: cannot run '%s': %m; for shell text, use sh -c\n", arguments[1]);
  return status;
}

static int set_link(const char* tool, char** ends) {
  if (!ends[0] || !ends[1] || ends[2] || strcmp(ends[0], ends[1]) == 0) {
    fprintf(stderr, "usage: %s NODE OTHER_NODE\n", tool);
    return FAILED;
  }
  if (!is_node(tool, ends[0]) || !is_node(tool, ends[1])) return FAILED;
  bool cut = strcmp(tool, "cut-link") == 0;
  if (links_set(ends[0], ends[1], cut) && links_set(ends[1], ends[0], cut)) return 0;
  fprintf(stderr, "%s: cannot change the link: %m; run this as root\n", tool);
  return FAILED;
}

int node_tools_main(char** arguments) {
  const char* tool = basename(arguments[0]);
  return strcmp(tool, "on") == 0 ? run_on(arguments + 1) : set_link(tool, arguments + 1);
}
