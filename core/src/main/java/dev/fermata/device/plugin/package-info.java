/** Models that users write, and the guard that keeps their faults from being Fermata's. */
@NullMarked
package dev.fermata.device.plugin;

import org.jspecify.annotations.NullMarked;
