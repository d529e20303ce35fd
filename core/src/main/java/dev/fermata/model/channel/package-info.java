/**
 * The timing of parallel channels, which plug-ins and built-in models share. It uses no other
 * package, so the exported one can use it.
 */
@NullMarked
package dev.fermata.model.channel;

import org.jspecify.annotations.NullMarked;
