/**
 * Mechanical disks: where sectors lie, how the arm and platters reach them, and the firmware's
 * caches and queue.
 */
@NullMarked
package dev.fermata.device.hdd;

import org.jspecify.annotations.NullMarked;
