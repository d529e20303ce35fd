/** Models against the measurements of real drives. */
@NullMarked
package dev.fermata.validate;

import org.jspecify.annotations.NullMarked;
