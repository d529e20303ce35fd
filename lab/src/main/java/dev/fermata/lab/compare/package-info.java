/** Sets two results side by side, and holds the newer one to limits. */
@NullMarked
package dev.fermata.lab.compare;

import org.jspecify.annotations.NullMarked;
