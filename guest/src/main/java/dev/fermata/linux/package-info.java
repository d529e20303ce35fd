/** The host's system calls that Java has no interface for. Linux on x86-64 only. */
@NullMarked
package dev.fermata.linux;

import org.jspecify.annotations.NullMarked;
