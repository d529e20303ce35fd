/** Devices whose service time is one function of the request. */
@NullMarked
package dev.fermata.device.simple;

import org.jspecify.annotations.NullMarked;
