package dev.fermata.layer.watch;

/**
 * A violation of a rule, or something that keeps the rules from being followed.
 *
 * @param path from the file system's root, with bytes that are not printable escaped
 */
public record Alert(long timeNs, String path, String event, boolean refused) {}
