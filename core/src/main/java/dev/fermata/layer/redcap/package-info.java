/** González Férez's RAM Enhanced Disk Cache, and its two ways of turning itself on and off. */
@NullMarked
package dev.fermata.layer.redcap;

import org.jspecify.annotations.NullMarked;
