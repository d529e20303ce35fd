/** The contract between a front end and a device's timing model. */
@NullMarked
package dev.fermata.model;

import org.jspecify.annotations.NullMarked;
