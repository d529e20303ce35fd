/**
 * Where a device's model and its store meet: lasting state, failed writes, power cuts and alerts.
 */
@NullMarked
package dev.fermata.disk;

import org.jspecify.annotations.NullMarked;
