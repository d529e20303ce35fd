package dev.fermata.model;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.device.Device;
import java.util.List;
import java.util.function.LongSupplier;

/** Feeds requests to a model by hand, and notes when each completes. */
public final class Drive {
  /** A request with the time at which it arrives. Equal ones are still distinct objects. */
  public record Arrival(
      long atNs, Operation operation, long offsetBytes, long lengthBytes, long process)
      implements Request {
    public Arrival(long atNs, Operation operation, long offsetBytes, long lengthBytes) {
      this(atNs, operation, offsetBytes, lengthBytes, NO_PROCESS);
    }
  }

  private Drive() {}

  public static Arrival read(long atNs, long offsetBytes, long lengthBytes) {
    return new Arrival(atNs, Operation.READ, offsetBytes, lengthBytes);
  }

  public static Arrival write(long atNs, long offsetBytes, long lengthBytes) {
    return new Arrival(atNs, Operation.WRITE, offsetBytes, lengthBytes);
  }

  public static Arrival flush(long atNs) {
    return new Arrival(atNs, Operation.FLUSH, 0, 0);
  }

  public static long[] completions(String device, Arrival... arrivals) {
    return completions(
        Device.parse(device).newModel(), List.of(arrivals), () -> Long.MAX_VALUE / 2);
  }

  /** Returns each request's completion time. Time moves in steps no longer than those supplied. */
  public static long[] completions(
      DeviceModel model, List<Arrival> arrivals, LongSupplier stepsNs) {
    var inFlight = new java.util.IdentityHashMap<Request, Integer>();
    long[] times = new long[arrivals.size()];
    long[] clock = {0};
    long[] latest = {0};
    Completions notes =
        (request, completionNs) -> {
          assertThat(inFlight).as("requests in flight").containsKey(request);
          assertThat(completionNs).as("completion time").isBetween(latest[0], clock[0]);
          latest[0] = completionNs;
          times[inFlight.remove(request)] = completionNs;
        };
    for (int i = 0; i < times.length; i++) {
      Arrival arrival = arrivals.get(i);
      do {
        clock[0] = Math.min(arrival.atNs(), clock[0] + stepsNs.getAsLong());
        model.advanceTo(clock[0], notes);
      } while (clock[0] < arrival.atNs());
      inFlight.put(arrival, i);
      model.submit(arrival, arrival.atNs());
    }
    while (!inFlight.isEmpty()) {
      assertThat(model.nextEventNs())
          .as("next event")
          .isGreaterThanOrEqualTo(clock[0])
          .isNotEqualTo(DeviceModel.NEVER);
      clock[0] = model.nextEventNs();
      model.advanceTo(clock[0], notes);
    }
    return times;
  }
}
