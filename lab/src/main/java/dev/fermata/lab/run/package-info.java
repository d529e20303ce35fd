/** Runs a program in a guest, on simulated disks. */
@NullMarked
package dev.fermata.lab.run;

import org.jspecify.annotations.NullMarked;
