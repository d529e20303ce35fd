/** The layer that makes any device a zoned one, and times its zone commands. */
@NullMarked
package dev.fermata.layer.zoned;

import org.jspecify.annotations.NullMarked;
