package dev.fermata.guest;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * A container's files and settings, which the command gets in place of the host's.
 *
 * @param attributes a list of the owners, special bits and devices that the files on the host lack
 * @param environment {@code NAME=value} entries
 * @param volumes the empty directories in which the image expects its data
 */
public record GuestRoot(
    Path files,
    Optional<Path> attributes,
    List<String> environment,
    Optional<String> directory,
    List<String> command,
    List<String> volumes) {}
