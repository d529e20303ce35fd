package dev.fermata.trace;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.PriorityQueue;

/**
 * Sorts records by time, as long as none is more than a window out of place. Equal times keep their
 * order. Those that are already in order only pass through a queue.
 */
final class SortWindow implements Records {
  static final int RECORDS = 65_536;

  private final Records source;
  private final ArrayDeque<TraceRecord> inOrder = new ArrayDeque<>();
  private final PriorityQueue<TraceRecord> late = new PriorityQueue<>(SortWindow::compare);
  private TraceRecord spare = new TraceRecord();
  private long latestNs = Long.MIN_VALUE;
  private boolean ended;

  SortWindow(Records source) {
    this.source = source;
  }

  private static int compare(TraceRecord a, TraceRecord b) {
    return a.timeNs != b.timeNs
        ? Long.compare(a.timeNs, b.timeNs)
        : Long.compare(a.position, b.position);
  }

  @Override
  public boolean next(TraceRecord record) throws IOException {
    while (!ended && inOrder.size() + late.size() < RECORDS) {
      ended = !source.next(spare);
      if (!ended) {
        spare.reordered = spare.timeNs < latestNs;
        latestNs = Math.max(latestNs, spare.timeNs);
        (spare.reordered ? late : inOrder).add(spare);
        if (inOrder.size() + late.size() < RECORDS) {
          spare = new TraceRecord();
        }
      }
    }
    if (inOrder.isEmpty() && late.isEmpty()) {
      return false;
    }
    boolean lateIsFirst =
        inOrder.isEmpty() || (!late.isEmpty() && compare(late.element(), inOrder.element()) < 0);
    spare = lateIsFirst ? late.remove() : inOrder.remove();
    record.copyFrom(spare);
    return true;
  }
}
