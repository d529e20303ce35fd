/** MEMS-based storage: a sprung sled of media that moves over thousands of fixed tips. */
@NullMarked
package dev.fermata.model.mems;

import org.jspecify.annotations.NullMarked;
