package dev.fermata.api;

import java.time.Duration;

/**
 * How long the programs' calls of {@code fsync} and {@code fdatasync} took. With no calls, the
 * times are zero.
 *
 * @param count the number of calls
 * @param mean their mean
 * @param median within 0.1%
 * @param p99 the 99th percentile, within 0.1%
 * @param max the longest
 */
public record Syncs(long count, Duration mean, Duration median, Duration p99, Duration max) {}
