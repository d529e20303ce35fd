/* The commands that a guest with nodes has: on, cut-link and mend-link. Each is this program. */
#pragma once

#include <stdbool.h>

void node_tools_install(void);

bool node_tools_has(const char* program);
int node_tools_main(char** arguments);
