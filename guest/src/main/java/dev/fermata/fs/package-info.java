/** Formatting and mounting the first disk. */
@NullMarked
package dev.fermata.fs;

import org.jspecify.annotations.NullMarked;
