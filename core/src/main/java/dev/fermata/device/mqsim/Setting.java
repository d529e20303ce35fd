package dev.fermata.device.mqsim;

/**
 * An element of the file that is not one of MQSim's sections.
 *
 * @param section the element that it is in
 * @param origin its file and line
 */
record Setting(String section, String name, String text, String origin) {}
