package dev.fermata.realtime;

import dev.fermata.device.Device;
import dev.fermata.event.Agenda;
import dev.fermata.model.Completions;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.Request;
import dev.fermata.stats.DiskRecorder;
import dev.fermata.stats.Distribution;
import dev.fermata.stats.RequestLog;
import dev.fermata.stats.TimedRequest;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Griffin's timing loop (2004, chapter 5). A request takes one skew to get here and its answer
 * another to get back, so the answer leaves two skews before the model's time. The model runs ahead
 * of that by the look-ahead, which follows the time that its steps take.
 */
public final class PacedDisk {
  private static final long ORIGIN_NS = System.nanoTime();
  private static final long MOST_LOOK_AHEAD_NS = 200_000;
  private static final long FEWEST_TO_JUDGE = 100;
  private static final long LONE_CLIENT_REQUESTS = 32;

  private final Device device;
  private final DeviceModel model;
  private final DiskRecorder recorder;
  private final long skewNs;
  private final Agenda<TimedRequest> finished = new Agenda<>();
  private final Completions holder = this::hold;
  private final Distribution achieved = new Distribution();
  private double squaredErrorsNs;

  private long modelNs;
  private double stepNs;
  private int inFlight;
  private long postponed;
  private long aloneInARow;

  /** Makes one with a model of its own, and no record of requests. */
  public PacedDisk(Device device) {
    this(0, device, device.newModel(), 0, null);
  }

  public PacedDisk(
      int index, Device device, DeviceModel model, long skewNs, @Nullable RequestLog log) {
    this.device = device;
    this.skewNs = skewNs;
    this.model = model;
    recorder = new DiskRecorder(index, log);
  }

  public static long nowNs() {
    return System.nanoTime() - ORIGIN_NS;
  }

  public void start(long nowNs) {
    recorder.start(nowNs);
  }

  /** Returns the time for a request that is seen now. The model's time never goes back. */
  public long arrivalNs() {
    long nowNs = nowNs();
    postponed += modelNs > nowNs ? 1 : 0;
    return Math.max(nowNs, modelNs);
  }

  public void submit(TimedRequest request) {
    aloneInARow = inFlight++ == 0 ? aloneInARow + 1 : 0;
    modelNs = request.arrivalNs();
    model.advanceTo(modelNs, holder);
    recorder.arrived(request);
    device.wasteHostTime();
    model.submit(request, modelNs);
  }

  private void hold(Request request, long completionNs) {
    TimedRequest timed = (TimedRequest) request;
    recorder.completed(timed, completionNs);
    finished.add(timed, completionNs);
  }

  /** Passes on the requests that are to be answered now, and returns when to be called again. */
  public long poll(Consumer<TimedRequest> answers) {
    long nowNs = nowNs();
    long nextNs;
    while ((nextNs = model.nextEventNs()) <= nowNs + 2 * skewNs + lookAheadNs()) {
      modelNs = Math.max(modelNs, nextNs);
      model.advanceTo(modelNs, holder);
      long afterNs = nowNs();
      stepNs += ((double) Math.min(afterNs - nowNs, MOST_LOOK_AHEAD_NS / 2) - stepNs) / 64;
      nowNs = afterNs;
    }
    while (finished.hasDue(nowNs + 2 * skewNs)) {
      inFlight--;
      answers.accept(finished.remove());
    }
    return Math.min(nextNs, finished.nextNs()) - 2 * skewNs - lookAheadNs();
  }

  /** Notes that a request's answer is on its way. */
  public void told(TimedRequest request) {
    long heardNs = nowNs() + 2 * skewNs;
    recorder.deliveryError().add(heardNs - request.completionNs());
    squaredErrorsNs += square(heardNs - request.completionNs());
    achieved.add(heardNs - request.arrivalNs());
  }

  /** Ends the measurement, and lets the model finish what is in flight so that the log is whole. */
  public void stop(long nowNs) {
    recorder.stop(nowNs);
    while (recorder.response().count() < recorder.requests()
        && model.nextEventNs() != DeviceModel.NEVER) {
      model.advanceTo(model.nextEventNs(), holder);
    }
  }

  /** Returns whether a request is in flight for a client that has long sent one at a time. */
  boolean expectsNoArrival() {
    return inFlight > 0 && aloneInARow >= LONE_CLIENT_REQUESTS;
  }

  public int inFlight() {
    return inFlight;
  }

  public Device device() {
    return device;
  }

  public DiskRecorder recorder() {
    return recorder;
  }

  public Map<String, Number> counters() {
    return model.counters();
  }

  public long lookAheadNs() {
    return (long) (2 * stepNs);
  }

  /** Returns how often an arrival was put off, since the model had run past it. */
  public long postponed() {
    return postponed;
  }

  private static double square(long ns) {
    return (double) ns * (double) ns;
  }

  public double rmsErrorNs() {
    return Math.sqrt(squaredErrorsNs / Math.max(1, achieved.count()));
  }

  /**
   * Returns Griffin's demerit: the RMS distance between the model's and the achieved distribution.
   */
  public double demeritNs() {
    return Math.sqrt(
        IntStream.range(0, 1000)
            .mapToDouble(i -> (i + 0.5) / 10)
            .map(rank ->
                square(achieved.percentileNs(rank) - recorder.response().percentileNs(rank)))
            .average()
            .orElse(0));
  }

  /** Returns whether answers are late by more than a tenth of the model's time, on average. */
  public boolean outrunsHost() {
    return achieved.count() >= FEWEST_TO_JUDGE
        && recorder.deliveryError().meanNs() > recorder.response().meanNs() / 10;
  }
}
