/** Takes a model back to an earlier time. */
@NullMarked
package dev.fermata.rewind;

import org.jspecify.annotations.NullMarked;
