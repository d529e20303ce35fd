/** Drives, real or modelled, that are given one request at a time to see how long it takes. */
@NullMarked
package dev.fermata.model.probe;

import org.jspecify.annotations.NullMarked;
