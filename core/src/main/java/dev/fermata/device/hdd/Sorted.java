package dev.fermata.device.hdd;

/**
 * Values in rising order, which may hold repeats. A table by the key's upper bits leaves a search
 * one or two of them to look at.
 */
final class Sorted {
  private final long[] values;
  private final int shift;

  /** How many values lie below each bucket. */
  private final int[] below;

  Sorted(long[] values) {
    this.values = values;
    long last = values.length == 0 ? 0 : Math.max(0, values[values.length - 1]);
    int buckets = Math.clamp(16L * values.length, 1, 1 << 16);
    shift = Long.SIZE - Long.numberOfLeadingZeros(last / buckets);
    below = new int[(int) (last >> shift) + 2];
    for (int bucket = 1, count = 0; bucket < below.length; bucket++) {
      while (count < values.length && values[count] >> shift < bucket) {
        count++;
      }
      below[bucket] = count;
    }
  }

  int size() {
    return values.length;
  }

  long get(int index) {
    return values[index];
  }

  /** Returns how many values are at most the key. */
  int countUpTo(long key) {
    int bucket = (int) Math.max(0, Math.min(key >> shift, below.length - 2));
    int low = below[bucket];
    for (int length = below[bucket + 1] - low; length > 0; ) {
      int half = length >>> 1;
      low = values[low + half] <= key ? low + length - half : low;
      length = half;
    }
    return low;
  }
}
