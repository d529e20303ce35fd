/* What the guest writes to a scratch directory stays in its memory, and is discarded with it. */
#pragma once

/* Keeps hold of a scratch directory's upper layer, before the overlay covers that. */
void discarded_watch(const char* directory, const char* upper);

/* Tells the simulator if anything was written to the working directory, and what is left there. */
void discarded_report(const char* working_directory);

/* The same for the changes to a container's root, wherever in it they are. */
void discarded_watch_root(const char* upper);
