/** The emulator server and its client. docs/server.md has the protocol. */
@NullMarked
package dev.fermata.remote;

import org.jspecify.annotations.NullMarked;
