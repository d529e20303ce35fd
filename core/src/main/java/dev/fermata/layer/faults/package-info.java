/** Bad sectors, dying disks and slow answers. */
@NullMarked
package dev.fermata.layer.faults;

import org.jspecify.annotations.NullMarked;
