/* What to do, as the simulator sends it. */
#pragma once

#include "../protocol/job_keys.h"

void job_load(void);

/* The key's first value, or NULL. */
char* job_value(const char* key);

/* All the key's values, and then NULL. */
char** job_values(const char* key);
