/** Runs a model against the wall clock, for clients that cannot be paused. */
@NullMarked
package dev.fermata.disk.realtime;

import org.jspecify.annotations.NullMarked;
