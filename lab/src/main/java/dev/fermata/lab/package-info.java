/**
 * Experiments, called with typed values: a package for each. This one has what they all need.
 * Nothing here prints or exits.
 */
@NullMarked
package dev.fermata.lab;

import org.jspecify.annotations.NullMarked;
