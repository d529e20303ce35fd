/**
 * What users type and save: quantities, options, settings and text files, and the errors that they
 * get.
 */
@NullMarked
package dev.fermata.config;

import org.jspecify.annotations.NullMarked;
