/** Checks that a host can run guests, and measures how precisely. */
@NullMarked
package dev.fermata.lab.doctor;

import org.jspecify.annotations.NullMarked;
