/**
 * Reads the parameter files of DiskSim 4.0, as its manual defines them, into Fermata's hard-disk
 * model.
 */
@NullMarked
package dev.fermata.disksim;

import org.jspecify.annotations.NullMarked;
