/** Devices whose service time is one function of the request. */
@NullMarked
package dev.fermata.model.simple;

import org.jspecify.annotations.NullMarked;
