package dev.fermata.device.table;

/**
 * The rows and columns of a drive's tables. The 32 rows are sizes in steps of 4 KiB. The first
 * column is distance zero, the next 18 double up to 1 GiB, and the rest are 1 GiB wide.
 *
 * <p>Unlike the thesis's, those last are widened on a large drive so that there are at most 64,
 * which keeps training short. Distances below 4 KiB, which it leaves undefined, share the second
 * column.
 */
public record Axes(long capacityBytes) {
  public static final int ROWS = 32;
  public static final int ROW_BYTES = 4096;

  private static final int FIRST_LINEAR = 19;
  private static final int MAX_LINEAR = 64;
  private static final long GIB = 1L << 30;

  private long linearBytes() {
    return Math.max(GIB, Math.ceilDiv(capacityBytes, MAX_LINEAR));
  }

  public int columns() {
    return column(capacityBytes - 1) + 1;
  }

  public int column(long distanceBytes) {
    long distance = Math.min(Math.abs(distanceBytes), capacityBytes - 1);
    if (distance >= GIB) {
      return FIRST_LINEAR + (int) ((distance - GIB) / linearBytes());
    }
    return distance == 0
        ? 0
        : Math.max(1, Long.SIZE - Long.numberOfLeadingZeros(distance / ROW_BYTES));
  }

  /** Returns the least distance of a column. */
  public long start(int column) {
    return column == 0
        ? 0
        : column < FIRST_LINEAR
            ? (long) ROW_BYTES << (column - 1)
            : GIB + (column - FIRST_LINEAR) * linearBytes();
  }

  public static int row(long lengthBytes) {
    return Math.clamp(Math.ceilDiv(lengthBytes, ROW_BYTES) - 1, 0, ROWS - 1);
  }
}
