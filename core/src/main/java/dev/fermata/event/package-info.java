/** What event-driven models have in common. */
@NullMarked
package dev.fermata.event;

import org.jspecify.annotations.NullMarked;
