/**
 * Compares the models with published figures, and with traces that were measured on real drives.
 */
@NullMarked
package dev.fermata.lab.validate;

import org.jspecify.annotations.NullMarked;
