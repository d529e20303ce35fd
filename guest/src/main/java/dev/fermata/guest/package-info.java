/** Runs a command in User-Mode Linux, on simulated disks and a virtual clock. */
@NullMarked
package dev.fermata.guest;

import org.jspecify.annotations.NullMarked;
