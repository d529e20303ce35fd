package dev.fermata.remote;

import static java.util.Objects.requireNonNull;

import dev.fermata.device.Device;
import dev.fermata.model.Completions;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.Request;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;

/**
 * A model on a server. It keeps the responses that it was promised, and asks only when they run
 * out.
 */
final class RemoteModel implements DeviceModel {
  private record Promise(long id, long completionNs) {}

  private final Link link;
  private final Map<Long, Request> inFlight = new HashMap<>();
  private final ArrayDeque<Promise> promises = new ArrayDeque<>();
  private long askAtNs = NEVER;
  private long nowNs;
  private long submitted;

  RemoteModel(Link link) {
    this.link = link;
  }

  /** Promises for the future lapse with any command; the reply renews them. */
  private Frame ask(int type, Consumer<Frame> arguments) {
    try {
      Frame reply = link.call(type, command -> arguments.accept(command.putLong(nowNs)));
      promises.removeIf(promise -> promise.completionNs() > nowNs);
      askAtNs = reply.getLong();
      for (int left = reply.getInt(); left > 0; left--) {
        promises.add(new Promise(reply.getLong(), reply.getLong()));
      }
      return reply;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void submit(Request request, long arrivalNs) {
    nowNs = arrivalNs;
    inFlight.put(++submitted, request);
    ask(
        Protocol.SUBMIT,
        command ->
            command
                .putLong(submitted)
                .putByte(Protocol.OPERATIONS.indexOf(request.operation()))
                .putLong(request.offsetBytes())
                .putLong(request.lengthBytes())
                .putFlag(request.forceUnitAccess()));
  }

  @Override
  public long nextEventNs() {
    return link.isBroken()
        ? NEVER
        : promises.isEmpty() ? askAtNs : promises.element().completionNs();
  }

  @Override
  public void advanceTo(long untilNs, Completions completions) {
    nowNs = untilNs;
    while (nextEventNs() <= untilNs && nextEventNs() != NEVER) {
      if (promises.isEmpty()) {
        ask(Protocol.NEXT_RESPONSE, command -> command.putByte(0));
      } else {
        Promise kept = promises.remove();
        completions.completed(requireNonNull(inFlight.remove(kept.id())), kept.completionNs());
      }
    }
  }

  @Override
  public Map<String, Number> counters() {
    Map<String, Number> counters = new LinkedHashMap<>();
    if (!link.isBroken()) {
      Frame reply = ask(Protocol.NEXT_RESPONSE, command -> command.putByte(Protocol.GET_COUNTERS));
      counters.put(Device.ROLLBACKS, reply.getLong());
      for (String line : reply.getTexts()) {
        String value = line.substring(line.lastIndexOf('=') + 1);
        counters.put(
            line.substring(0, line.lastIndexOf('=')),
            value.matches("-?\\d+")
                ? (Number) Long.valueOf(value)
                : (Number) Double.valueOf(value));
      }
    }
    return counters;
  }

  @Override
  public void resetCounters() {
    ask(Protocol.NEXT_RESPONSE, command -> command.putByte(Protocol.RESET_COUNTERS));
  }
}
