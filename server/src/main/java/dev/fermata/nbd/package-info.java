/** The Network Block Device protocol, fixed newstyle, on the wall clock. */
@NullMarked
package dev.fermata.nbd;

import org.jspecify.annotations.NullMarked;
