/** A virtio block device (Virtio 1.2, sections 2.7 and 5.2) served over vhost-user. */
@NullMarked
package dev.fermata.virtio;

import org.jspecify.annotations.NullMarked;
