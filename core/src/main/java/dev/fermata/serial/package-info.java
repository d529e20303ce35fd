/** Drives, real or modelled, that are given one request at a time. */
@NullMarked
package dev.fermata.serial;

import org.jspecify.annotations.NullMarked;
