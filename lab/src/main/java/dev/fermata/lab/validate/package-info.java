/** Models against the measurements of real drives. */
@NullMarked
package dev.fermata.lab.validate;

import org.jspecify.annotations.NullMarked;
