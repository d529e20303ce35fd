/** The {@code fermata} command. */
@NullMarked
package dev.fermata.cli;

import org.jspecify.annotations.NullMarked;
