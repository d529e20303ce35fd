package dev.fermata.model;

import java.util.ArrayDeque;
import java.util.PriorityQueue;

/** Requests whose completion times are known, earliest first. Ties keep their order of entry. */
final class Agenda {
  private static final class Entry implements Comparable<Entry> {
    long timeNs;
    long sequence;
    Request request;

    Entry(Request request) {
      this.request = request;
    }

    @Override
    public int compareTo(Entry other) {
      int byTime = Long.compare(timeNs, other.timeNs);
      return byTime != 0 ? byTime : Long.compare(sequence, other.sequence);
    }
  }

  private final PriorityQueue<Entry> waiting = new PriorityQueue<>();
  private final ArrayDeque<Entry> spare = new ArrayDeque<>();
  private long entries;

  void add(Request request, long timeNs) {
    Entry entry = spare.isEmpty() ? new Entry(request) : spare.pop();
    entry.request = request;
    entry.timeNs = timeNs;
    entry.sequence = entries++;
    waiting.add(entry);
  }

  long nextNs() {
    Entry next = waiting.peek();
    return next == null ? DeviceModel.NEVER : next.timeNs;
  }

  void completeUpTo(long nowNs, Completions completions) {
    while (!waiting.isEmpty() && nextNs() <= nowNs) {
      Entry entry = waiting.remove();
      spare.push(entry);
      completions.completed(entry.request, entry.timeNs);
    }
  }
}
