package dev.fermata.model;

import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;

/**
 * Makes a {@link DeviceModel} of a {@link ServiceTime} by adding a first-come-first-served queue in
 * front of parallel channels, as in Wu (2016), section 5.6. A request takes the channel that is
 * free soonest.
 */
public final class ChannelModel implements DeviceModel {
  private record Pending(Request request, long completionNs, long sequence) {}

  private final ServiceTime[] channels;
  private final long[] freeAtNs;
  private final long maxTransferBytes;
  private final PriorityQueue<Pending> pending =
      new PriorityQueue<>(
          Comparator.comparingLong(Pending::completionNs).thenComparingLong(Pending::sequence));
  private long submitted;

  private long transfers;
  private double queueNs;
  private double serviceNs;

  /** Serves up to {@code channels} requests at once with one function. */
  public ChannelModel(ServiceTime serviceTime, int channels) {
    this(Collections.nCopies(channels, serviceTime), Long.MAX_VALUE);
  }

  /**
   * Gives each channel its own function. A read or write longer than {@code maxTransferBytes} is
   * split into pieces that queue separately, and ends with its last piece.
   */
  public ChannelModel(List<? extends ServiceTime> channels, long maxTransferBytes) {
    if (channels.isEmpty() || maxTransferBytes < 1) {
      throw new IllegalArgumentException("a device needs a channel and a positive transfer size");
    }
    this.channels = channels.toArray(new ServiceTime[0]);
    this.freeAtNs = new long[channels.size()];
    this.maxTransferBytes = maxTransferBytes;
  }

  @Override
  public void submit(Request request, long arrivalNs) {
    Operation operation = request.operation();
    long pieceBytes = operation == Operation.DISCARD ? Long.MAX_VALUE : maxTransferBytes;
    long completionNs = arrivalNs;
    long doneBytes = 0;
    do {
      long lengthBytes = Math.min(pieceBytes, request.lengthBytes() - doneBytes);
      long endNs = transfer(arrivalNs, operation, request.offsetBytes() + doneBytes, lengthBytes);
      completionNs = Math.max(completionNs, endNs);
      doneBytes += lengthBytes;
    } while (doneBytes < request.lengthBytes());
    pending.add(new Pending(request, completionNs, submitted++));
  }

  private long transfer(long arrivalNs, Operation operation, long offsetBytes, long lengthBytes) {
    int channel = 0;
    for (int other = 1; other < freeAtNs.length; other++) {
      if (freeAtNs[other] < freeAtNs[channel]) {
        channel = other;
      }
    }
    long startNs = Math.max(arrivalNs, freeAtNs[channel]);
    long takesNs = channels[channel].serviceNs(startNs, operation, offsetBytes, lengthBytes);
    if (takesNs < 0) {
      throw new IllegalStateException("a service time of " + takesNs + " ns would end in the past");
    }
    transfers++;
    queueNs += (double) (startNs - arrivalNs);
    serviceNs += (double) takesNs;
    freeAtNs[channel] = Math.addExact(startNs, takesNs);
    return freeAtNs[channel];
  }

  @Override
  public long nextEventNs() {
    return pending.isEmpty() ? NEVER : pending.element().completionNs();
  }

  @Override
  public void advanceTo(long nowNs, Completions completions) {
    while (!pending.isEmpty() && nextEventNs() <= nowNs) {
      Pending first = pending.remove();
      completions.completed(first.request(), first.completionNs());
    }
  }

  @Override
  public Map<String, Number> counters() {
    Map<String, Number> counters = new LinkedHashMap<>();
    counters.put("transfers", transfers);
    counters.put("queue_seconds", queueNs / 1e9);
    counters.put("service_seconds", serviceNs / 1e9);
    return counters;
  }

  @Override
  public void resetCounters() {
    transfers = 0;
    queueNs = 0;
    serviceNs = 0;
  }
}
