/** Reads MQSim's {@code ssdconfig.xml} as the keys of a solid-state drive. */
@NullMarked
package dev.fermata.device.mqsim;

import org.jspecify.annotations.NullMarked;
