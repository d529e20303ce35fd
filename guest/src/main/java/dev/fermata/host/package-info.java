/** What a run needs from the host: its kernel, its programs, and the caller's surroundings. */
@NullMarked
package dev.fermata.host;

import org.jspecify.annotations.NullMarked;
