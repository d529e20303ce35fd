/** What every kind of model provides so that it can be named in a device file. */
@NullMarked
package dev.fermata.model.blueprint;

import org.jspecify.annotations.NullMarked;
