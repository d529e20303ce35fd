/** Turns a container image into a directory that a guest can have as its root. */
@NullMarked
package dev.fermata.lab.root;

import org.jspecify.annotations.NullMarked;
