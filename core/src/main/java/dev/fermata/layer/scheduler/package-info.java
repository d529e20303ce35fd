/** The I/O schedulers of Linux 2.6, and DADS, which chooses between two of them by simulation. */
@NullMarked
package dev.fermata.layer.scheduler;

import org.jspecify.annotations.NullMarked;
