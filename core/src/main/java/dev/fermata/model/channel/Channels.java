package dev.fermata.model.channel;

import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Parallel channels behind one first-come-first-served queue. A transfer takes the channel that is
 * free soonest.
 *
 * @param <K> the kind of a transfer, which only the service times look at
 */
public abstract class Channels<K> {
  protected final long[] freeAtNs;
  protected long transfers;
  protected double queueNs;
  protected double serviceNs;

  protected Channels(int count) {
    freeAtNs = new long[count];
  }

  protected abstract long takesNs(
      int channel, long startNs, K kind, long offsetBytes, long lengthBytes);

  /** Splits a request into pieces that queue separately, and returns when the last one ends. */
  public final long serve(
      long arrivalNs, K kind, long offsetBytes, long lengthBytes, long pieceBytes) {
    long completionNs = arrivalNs;
    long doneBytes = 0;
    do {
      long bytes = Math.min(pieceBytes, lengthBytes - doneBytes);
      completionNs =
          Math.max(completionNs, transfer(arrivalNs, kind, offsetBytes + doneBytes, bytes));
      doneBytes += bytes;
    } while (doneBytes < lengthBytes);
    return completionNs;
  }

  private long transfer(long arrivalNs, K kind, long offsetBytes, long lengthBytes) {
    int channel = 0;
    for (int other = 1; other < freeAtNs.length; other++) {
      if (freeAtNs[other] < freeAtNs[channel]) {
        channel = other;
      }
    }
    long startNs = Math.max(arrivalNs, freeAtNs[channel]);
    long takesNs = takesNs(channel, startNs, kind, offsetBytes, lengthBytes);
    if (takesNs < 0) {
      throw new IllegalStateException("a service time of " + takesNs + " ns would end in the past");
    }
    transfers++;
    queueNs += (double) (startNs - arrivalNs);
    serviceNs += (double) takesNs;
    freeAtNs[channel] = Math.addExact(startNs, takesNs);
    return freeAtNs[channel];
  }

  public final Map<String, Number> counters() {
    Map<String, Number> counters = new LinkedHashMap<>();
    counters.put("transfers", transfers);
    counters.put("queue_seconds", queueNs / 1e9);
    counters.put("service_seconds", serviceNs / 1e9);
    return counters;
  }

  public final void resetCounters() {
    transfers = 0;
    queueNs = 0;
    serviceNs = 0;
  }
}
