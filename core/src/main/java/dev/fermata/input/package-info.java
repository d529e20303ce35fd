/** What users type and save: quantities, settings and text files, and the errors that they get. */
@NullMarked
package dev.fermata.input;

import org.jspecify.annotations.NullMarked;
