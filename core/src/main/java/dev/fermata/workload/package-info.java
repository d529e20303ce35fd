/** Streams of requests without a computer: where they come from, and what is done with them. */
@NullMarked
package dev.fermata.workload;

import org.jspecify.annotations.NullMarked;
