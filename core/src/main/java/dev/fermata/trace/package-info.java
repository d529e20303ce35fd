/** Streams of requests: trace files in the field's formats, and synthetic loads. */
@NullMarked
package dev.fermata.trace;

import org.jspecify.annotations.NullMarked;
