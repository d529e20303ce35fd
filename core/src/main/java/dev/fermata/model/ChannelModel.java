package dev.fermata.model;

import dev.fermata.model.channel.Channels;
import java.util.Collections;
import java.util.Comparator;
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

  private final Channels<Operation> timing;
  private final long maxTransferBytes;
  private final PriorityQueue<Pending> pending =
      new PriorityQueue<>(
          Comparator.comparingLong(Pending::completionNs).thenComparingLong(Pending::sequence));
  private long submitted;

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
    ServiceTime[] times = channels.toArray(new ServiceTime[0]);
    timing =
        new Channels<>(times.length) {
          @Override
          protected long takesNs(
              int channel, long startNs, Operation kind, long offsetBytes, long lengthBytes) {
            return times[channel].serviceNs(startNs, kind, offsetBytes, lengthBytes);
          }
        };
    this.maxTransferBytes = maxTransferBytes;
  }

  @Override
  public void submit(Request request, long arrivalNs) {
    Operation operation = request.operation();
    long pieceBytes = operation == Operation.DISCARD ? Long.MAX_VALUE : maxTransferBytes;
    long completionNs =
        timing.serve(
            arrivalNs, operation, request.offsetBytes(), request.lengthBytes(), pieceBytes);
    pending.add(new Pending(request, completionNs, submitted++));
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
    return timing.counters();
  }

  @Override
  public void resetCounters() {
    timing.resetCounters();
  }
}
