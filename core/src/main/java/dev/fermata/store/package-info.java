/** Where a disk's bytes are kept. Stores are sparse and know nothing of time. */
@NullMarked
package dev.fermata.store;

import org.jspecify.annotations.NullMarked;
