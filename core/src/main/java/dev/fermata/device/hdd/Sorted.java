package dev.fermata.device.hdd;

/** Searches arrays in rising order, which may hold repeats. */
final class Sorted {
  private Sorted() {}

  /** Returns how many values are at most the key. */
  static int countUpTo(long[] values, long key) {
    int low = 0;
    for (int length = values.length; length > 0; ) {
      int half = length >>> 1;
      low = values[low + half] <= key ? low + length - half : low;
      length = half;
    }
    return low;
  }
}
