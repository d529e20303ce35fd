/** Measures a drive, a device or a trace into a table model. */
@NullMarked
package dev.fermata.lab.learn;

import org.jspecify.annotations.NullMarked;
