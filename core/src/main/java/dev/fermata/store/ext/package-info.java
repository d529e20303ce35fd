/** Reads partition tables and ext2, ext3 and ext4 from a disk's bytes, none of which it trusts. */
@NullMarked
package dev.fermata.store.ext;

import org.jspecify.annotations.NullMarked;
