package dev.fermata.guest;

import java.util.Optional;

/**
 * What a guest wrote to a working directory under {@code /tmp} or the like, or to its root, and so
 * only to memory.
 *
 * @param bytes of the files that were there at the end
 * @param largest the name of one of those; empty if all had been removed
 */
public record DiscardedFiles(long bytes, Optional<String> largest) {
  /** Returns where they were, in words. A file in a container's root has an absolute name. */
  public String place() {
    return isInRoot() ? "its root" : "its working directory";
  }

  public boolean isInRoot() {
    return largest.filter(name -> name.startsWith("/")).isPresent();
  }
}
