#include "node_tools.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "links.h"
#include "nodes.h"
#include "root.h"
#include "tool_status.h"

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

int node_tools_run_on(char** arguments) {
  if (!arguments[0] || !arguments[1]) {
    fputs("usage: on NODE COMMAND [ARG...]\n", stderr);
    return TOOL_FAILED;
  }
  if (!is_node("on", arguments[0])) return TOOL_FAILED;
  char* directory = getcwd(NULL, 0);
  if (!nodes_enter_named(arguments[0]) || !root_enter()) {
    fprintf(stderr, "on: cannot enter %s: %m; run this as root\n", arguments[0]);
    return TOOL_FAILED;
  }
  if (directory && chdir(directory) < 0) errno = 0;
  execvp(arguments[1], arguments + 1);
  int status = errno == ENOENT ? NOT_FOUND : CANNOT_RUN;
  fprintf(stderr, "on: cannot run '%s': %m; for shell text, use sh -c\n", arguments[1]);
  return status;
}

int node_tools_set_link(const char* tool, char** ends) {
  if (!ends[0] || !ends[1] || ends[2] || strcmp(ends[0], ends[1]) == 0) {
    fprintf(stderr, "usage: %s NODE OTHER_NODE\n", tool);
    return TOOL_FAILED;
  }
  if (!is_node(tool, ends[0]) || !is_node(tool, ends[1])) return TOOL_FAILED;
  bool cut = strcmp(tool, "cut-link") == 0;
  if (links_set(ends[0], ends[1], cut) && links_set(ends[1], ends[0], cut)) return 0;
  fprintf(stderr, "%s: cannot change the link: %m; run this as root\n", tool);
  return TOOL_FAILED;
}
