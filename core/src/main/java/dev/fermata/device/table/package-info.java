/**
 * González Férez's table model (2012, sections 3.2 and 4.3): a drive as measured times by request
 * size and distance.
 */
@NullMarked
package dev.fermata.device.table;

import org.jspecify.annotations.NullMarked;
