/** Griffin's intrusion detection for disks: watches files from their blocks alone. */
@NullMarked
package dev.fermata.layer.watch;

import org.jspecify.annotations.NullMarked;
