/** Replays a trace or a synthetic load on simulated disks, as fast as possible. */
@NullMarked
package dev.fermata.lab.replay;

import org.jspecify.annotations.NullMarked;
