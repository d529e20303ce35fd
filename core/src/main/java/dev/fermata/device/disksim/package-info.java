/**
 * Reads the parameter files of DiskSim 4.0, as its manual defines them, into Fermata's hard-disk,
 * fixed and MEMS models.
 */
@NullMarked
package dev.fermata.device.disksim;

import org.jspecify.annotations.NullMarked;
