/** From what the user writes after {@code --disk} to a device that can be simulated. */
@NullMarked
package dev.fermata.device;

import org.jspecify.annotations.NullMarked;
