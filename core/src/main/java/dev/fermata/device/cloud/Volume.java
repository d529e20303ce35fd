package dev.fermata.device.cloud;

import dev.fermata.device.cloud.VolumeLimits.Basis;
import dev.fermata.model.Completions;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.EventQueue;
import dev.fermata.model.Operation;
import dev.fermata.model.Request;
import dev.fermata.model.SeededRandom;
import dev.fermata.model.State;
import dev.fermata.model.VolatileCache;
import dev.fermata.model.blueprint.Episodic;
import dev.fermata.model.queue.TimeSplit;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/**
 * A cloud block volume: admits requests in order, as its limits on IOPS, throughput and burst
 * credits allow. Each then takes a log-normal latency, however many there are.
 */
@SuppressWarnings("EnumOrdinal") // An array by basis, on the path of every request.
final class Volume implements DeviceModel, Episodic {
  private final VolumeLimits limits;
  private final EventQueue<Request> events = new EventQueue<>();
  private double queueNs;
  private double serviceNs;

  private final SeededRandom random;
  private final Merger reads = new Merger();
  private final Merger writes = new Merger();

  /**
   * The busy time, by what it rests on. A request that is held back adds only its turn, since the
   * latencies of a queue overlap. Response times would not do: those of one burst add up to more
   * than a long run's.
   */
  private final double[] busyNs = new double[Basis.values().length];

  /** When the limits will have let all so far through, in whole nanoseconds and a fraction. */
  private long freeNs;

  private double fractionNs;

  /** As of that time. */
  private double credits;

  private long unitsOnBaseline;

  Volume(VolumeLimits limits, long seed) {
    random = new SeededRandom(seed);
    this.limits = limits;
    credits = limits.credits();
  }

  @Override
  public void submit(Request request, long arrivalNs) {
    if (request.operation() == Operation.FLUSH) {
      events.add(request, arrivalNs + limits.flushNs());
      return;
    }
    boolean isHeld = arrivalNs < freeNs;
    if (arrivalNs > freeNs) {
      earn((double) (arrivalNs - freeNs));
      freeNs = arrivalNs;
      fractionNs = 0;
    }
    long bytes = request.operation() == Operation.DISCARD ? 0 : request.lengthBytes();
    long pieces = Math.max(1, Math.ceilDiv(bytes, Merger.UNIT_BYTES));
    boolean isRead = request.operation() == Operation.READ;
    long units =
        limits.merges() && bytes > 0
            ? (isRead ? reads : writes)
                .count(request.offsetBytes(), bytes, events.nextNs() != NEVER)
            : pieces;
    double limitedNs =
        1e9 * Math.max(units / limits.burstIops(), (double) bytes / limits.bytesPerSecond());
    double earningNs = 1e9 * (units - credits) / limits.iops();
    double turnNs = Math.max(limitedNs, earningNs);
    unitsOnBaseline += earningNs > limitedNs && limits.mostCredits() > 0 ? units : 0;
    credits -= (double) units;
    earn(turnNs);
    VolumeLimits.Latency latency = isRead ? limits.reads() : limits.writes();
    double sigma = limits.sigma();
    long latencyNs =
        Math.round(latency.meanNs() * StrictMath.exp(sigma * (random.nextGaussian() - sigma / 2)));
    // Its last piece goes through at the start of that piece's turn.
    long completionNs = freeNs + (long) (turnNs * (pieces - 1) / pieces) + latencyNs;
    fractionNs += turnNs;
    freeNs += (long) fractionNs;
    fractionNs %= 1;
    double waitNs = (double) (completionNs - arrivalNs - latencyNs);
    queueNs += waitNs;
    serviceNs += (double) latencyNs;
    busyNs[Basis.GIVEN.ordinal()] += isHeld ? turnNs : waitNs;
    busyNs[latency.basis().ordinal()] += isHeld ? 0 : (double) latencyNs;
    events.add(request, completionNs);
  }

  private void earn(double spanNs) {
    credits = Math.clamp(credits + spanNs / 1e9 * limits.iops(), 0, limits.mostCredits());
  }

  @Override
  public long nextEventNs() {
    return events.nextNs();
  }

  @Override
  public void advanceTo(long nowNs, Completions completions) {
    EventQueue.completeUpTo(events, nowNs, completions);
  }

  /** A write is durable when it is answered. */
  @Override
  public Optional<VolatileCache> volatileCache() {
    return Optional.of((_, _) -> false);
  }

  @Override
  public Map<String, Number> counters() {
    Map<String, Number> counters = TimeSplit.addTo(new LinkedHashMap<>(), queueNs, serviceNs, 0);
    double allNs = Math.max(1, Arrays.stream(busyNs).sum());
    counters.put(VolumeRemarks.MEASURED_LATENCY, busyNs[Basis.MEASURED.ordinal()] / allNs);
    counters.put(VolumeRemarks.GUESSED_LATENCY, busyNs[Basis.GUESSED.ordinal()] / allNs);
    if (limits.burstIops() > limits.iops()) {
      counters.put(VolumeRemarks.CREDITS, Math.round(credits));
      counters.put(VolumeRemarks.ON_BASELINE, unitsOnBaseline);
    }
    return counters;
  }

  @Override
  public void tellEpisodes(Listener listener) {
    if (limits.burstIops() > limits.iops()) {
      listener.take("no burst credits", unitsOnBaseline);
    }
  }

  @Override
  public void resetCounters() {
    queueNs = 0;
    serviceNs = 0;
    Arrays.fill(busyNs, 0);
    unitsOnBaseline = 0;
  }

  @Override
  public void saveOrRestore(State state) {
    events.saveOrRestore(state, State.NO_REQUEST, state::request);
    queueNs = state.of(queueNs);
    serviceNs = state.of(serviceNs);
    busyNs[0] = state.of(busyNs[0]);
    freeNs = state.of(freeNs);
    fractionNs = state.of(fractionNs);
    credits = state.of(credits);
    unitsOnBaseline = state.of(unitsOnBaseline);
    if (state.form() == 1) {
      busyNs[0] = 0; // That form has another figure in its place.
    } else {
      state.each(busyNs);
      random.saveOrRestore(state);
      reads.saveOrRestore(state);
      writes.saveOrRestore(state);
    }
  }
}
