/** Offers devices in real time, over NBD or vhost-user. */
@NullMarked
package dev.fermata.lab.serve;

import org.jspecify.annotations.NullMarked;
