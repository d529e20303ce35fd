/**
 * Solid-state drives: flash dies, the translation layer with its garbage collection, and the
 * controller.
 */
@NullMarked
package dev.fermata.device.flash;

import org.jspecify.annotations.NullMarked;
