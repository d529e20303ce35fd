package dev.fermata.virtio;

/** A guest's memory whose content is put in only when it is needed. */
@FunctionalInterface
public interface LazyMemory {
  LazyMemory WHOLE = (_, _) -> {};

  /** Must come before the range is read or written. */
  void fetch(long offsetBytes, long lengthBytes);
}
