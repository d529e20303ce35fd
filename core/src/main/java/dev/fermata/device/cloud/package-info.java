/** Cloud volumes, whose speed is what the provider allows. */
@NullMarked
package dev.fermata.device.cloud;

import org.jspecify.annotations.NullMarked;
