package dev.fermata.model.zone;

/**
 * How a disk is divided into zones.
 *
 * @param capacityBytes how much of a sequential zone can be written
 * @param conventional how many of the first zones take writes in any order
 * @param maxOpen how many may be open at once, or 0 for any number
 * @param maxActive the same for those that are open or closed
 * @param tableOffsetBytes where the store keeps the write pointers, beyond the last zone
 */
public record ZoneLayout(
    int count,
    long zoneBytes,
    long capacityBytes,
    int conventional,
    int maxOpen,
    int maxActive,
    long tableOffsetBytes) {
  /** What the write pointers add to a store's size. */
  public static final int TABLE_BYTES = 1 << 20;

  /** As many as that has room for. */
  public static final int MAX_ZONES = 130_000;

  private static final int MAX_APPEND_BYTES = 1 << 20;

  public long sizeBytes() {
    return count * zoneBytes;
  }

  public int zoneAt(long offsetBytes) {
    return (int) (offsetBytes / zoneBytes);
  }

  public long startOf(int zone) {
    return zone * zoneBytes;
  }

  public long maxAppendBytes() {
    return Math.min(MAX_APPEND_BYTES, capacityBytes);
  }

  public ZoneLayout withoutLimits() {
    return new ZoneLayout(count, zoneBytes, capacityBytes, conventional, 0, 0, tableOffsetBytes);
  }
}
