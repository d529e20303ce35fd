/** MEMS-based storage: a sprung sled of media that moves over thousands of fixed tips. */
@NullMarked
package dev.fermata.device.mems;

import org.jspecify.annotations.NullMarked;
