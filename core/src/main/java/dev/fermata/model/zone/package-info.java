/** The zones of a host-managed disk, and the rules for writing them. */
@NullMarked
package dev.fermata.model.zone;

import org.jspecify.annotations.NullMarked;
