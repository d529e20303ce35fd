/** Several nodes in one guest, and the links between them. */
@NullMarked
package dev.fermata.nodes;

import org.jspecify.annotations.NullMarked;
