/* What to do, as the simulator sends it: KEY=VALUE entries, each ended by a NUL. Job.java lists the
 * keys. */
#pragma once

void job_load(void);

/* The key's first value, or NULL. */
char* job_value(const char* key);

/* All the key's values, and then NULL. */
char** job_values(const char* key);
