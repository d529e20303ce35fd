/** Records requests, in memory that does not grow with their number. */
@NullMarked
package dev.fermata.result;

import org.jspecify.annotations.NullMarked;
