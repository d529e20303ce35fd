/**
 * Reads trace files, in the field's formats, as loads. {@link
 * dev.fermata.workload.trace.TraceFormat} lists them.
 */
@NullMarked
package dev.fermata.workload.trace;

import org.jspecify.annotations.NullMarked;
