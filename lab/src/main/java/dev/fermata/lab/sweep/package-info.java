/** Sweeps: many runs over a cross product of settings, with statistics. */
@NullMarked
package dev.fermata.lab.sweep;

import org.jspecify.annotations.NullMarked;
