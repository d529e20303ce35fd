/** Measures a drive, another model or a trace into the table model. */
@NullMarked
package dev.fermata.workload.learn;

import org.jspecify.annotations.NullMarked;
