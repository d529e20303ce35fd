/** Runs a model against the wall clock, for clients that cannot be paused. */
@NullMarked
package dev.fermata.realtime;

import org.jspecify.annotations.NullMarked;
