package dev.fermata.model.queue;

import dev.fermata.model.Completions;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.Operation;
import dev.fermata.model.Request;
import dev.fermata.model.ServiceTime;
import dev.fermata.model.state.State;
import dev.fermata.model.state.Stateful;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The built-in models' {@link dev.fermata.model.ChannelModel}. That class is public API, so it
 * cannot show its state; this one times requests alike, can be saved, and allocates nothing.
 */
public final class ChannelQueue implements DeviceModel, Stateful {
  private final ServiceTime[] channels;
  private final Stateful channelState;
  private final long[] freeAtNs;
  private final long maxTransferBytes;
  private final Agenda<Request> agenda = new Agenda<>();

  private long transfers;
  private double queueNs;
  private double serviceNs;

  /** Serves one request at a time. */
  public static <T extends ServiceTime & Stateful> ChannelQueue of(T serviceTime) {
    return new ChannelQueue(List.of(serviceTime), Long.MAX_VALUE, serviceTime);
  }

  /** Takes a function for each channel, and whatever state the functions keep. */
  public ChannelQueue(
      List<? extends ServiceTime> channels, long maxTransferBytes, Stateful channelState) {
    this.channelState = channelState;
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
    agenda.add(request, completionNs);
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
    return agenda.nextNs();
  }

  @Override
  public void advanceTo(long nowNs, Completions completions) {
    while (agenda.hasDue(nowNs)) {
      long completionNs = agenda.nextNs();
      completions.completed(agenda.remove(), completionNs);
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

  @Override
  public void saveOrRestore(State state) {
    channelState.saveOrRestore(state);
    state.each(freeAtNs);
    agenda.saveOrRestore(state, State.NO_REQUEST, state::request);
    transfers = state.of(transfers);
    queueNs = state.of(queueNs);
    serviceNs = state.of(serviceNs);
  }
}
