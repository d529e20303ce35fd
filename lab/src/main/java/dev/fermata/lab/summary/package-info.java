/** The result files' JSON as typed records, with their one writer and reader. */
@NullMarked
package dev.fermata.lab.summary;

import org.jspecify.annotations.NullMarked;
