/** Loads that are drawn at random from a named profile. */
@NullMarked
package dev.fermata.workload.synthetic;

import org.jspecify.annotations.NullMarked;
