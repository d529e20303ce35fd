/* The nodes of --nodes. Each is a set of namespaces and a control group, in the one kernel. */
#pragma once

#include <stdbool.h>

/* Has a folder for each node, with its namespaces and its links. */
#define NODES_FOLDER "/run/fermata/nodes"

void nodes_create(void);

/* 0 without --nodes. */
int nodes_count(void);
const char* nodes_name(int node);

/* Moves this process to a node. Without --nodes it does nothing. */
void nodes_enter(int node);

/* Any process may call these. The first keeps the working directory, if the node has it. */
bool nodes_enter_named(const char* name);
bool nodes_enter_network(const char* name);

/* Returns init to its own network. */
void nodes_leave_network(void);

/* Tells the simulator what each node has used so far. */
void nodes_report(bool command_has_ended);
