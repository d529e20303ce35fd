/** Addresses, and listening on them. */
@NullMarked
package dev.fermata.net;

import org.jspecify.annotations.NullMarked;
