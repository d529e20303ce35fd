/** Requests in flight, and the queues in which models keep them until their time comes. */
@NullMarked
package dev.fermata.model.queue;

import org.jspecify.annotations.NullMarked;
