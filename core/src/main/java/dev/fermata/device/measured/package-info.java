/** A drive that is known by its throughput and latencies at some depths and sizes. */
@NullMarked
package dev.fermata.device.measured;

import org.jspecify.annotations.NullMarked;
