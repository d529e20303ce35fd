/** Models that wrap another model. */
@NullMarked
package dev.fermata.layer;

import org.jspecify.annotations.NullMarked;
