package dev.fermata.result;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import dev.fermata.model.Operation;
import dev.fermata.model.State;
import dev.fermata.model.blueprint.Episodic;
import dev.fermata.model.queue.TimedRequest;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One disk's statistics. It covers the requests that arrive between {@link #start} and {@link
 * #stop}, and follows them to their ends even if those come later.
 */
public final class DiskRecorder {
  private final int disk;
  private @Nullable RequestLog log;
  private final Distribution response = new Distribution();
  private final Distribution deliveryError = new Distribution();
  private final Map<Operation, Tally> tallies = new EnumMap<>(Operation.class);
  private final Tally zoneCommands = new Tally();

  private final LatencySeries responseOverTime = new LatencySeries();
  private final Episodes episodes = new Episodes();

  private @Nullable Timeline timeline;
  private long errors;
  private boolean recording;
  private long startNs;
  private long stopNs;
  private int outstanding;
  private long busySinceNs;
  private long busyNs;
  private long bytesWrittenAfterStop;

  private static final class Tally {
    long requests;
    long bytes;
  }

  public DiskRecorder(int disk, @Nullable RequestLog log) {
    this.disk = disk;
    logTo(log);
    for (Operation operation : Operation.values()) {
      tallies.put(operation, new Tally());
    }
  }

  /** Sets the log that gets a row for each request. It is called before the first one. */
  public void logTo(@Nullable RequestLog rows) {
    log = rows;
    timeline = rows == null ? null : new Timeline();
  }

  /** Begins the measurement. Times in the log count from here. */
  public void start(long nowNs) {
    recording = true;
    startNs = nowNs;
    bytesWrittenAfterStop = 0;
  }

  public void stop(long nowNs) {
    if (recording && outstanding > 0) {
      busyNs += nowNs - busySinceNs;
    }
    recording = false;
    stopNs = nowNs;
  }

  public void arrived(TimedRequest request) {
    if (!recording) {
      bytesWrittenAfterStop += request.operation() == Operation.WRITE ? request.lengthBytes() : 0;
      return;
    }
    Tally tally = request.zoneCommand().manages() ? zoneCommands : tally(request.operation());
    tally.requests++;
    tally.bytes += request.lengthBytes();
    if (outstanding++ == 0) {
      busySinceNs = request.arrivalNs();
    }
    request.setTicket(log == null ? 0 : log.arrived(disk, request, request.arrivalNs() - startNs));
  }

  public void completed(TimedRequest request, long completionNs) {
    request.setCompletionNs(completionNs);
    if (!request.isRecorded()) {
      return;
    }
    response.add(completionNs - request.arrivalNs());
    errors += request.hasFailed() ? 1 : 0;
    if (--outstanding == 0 && recording) {
      busyNs += completionNs - busySinceNs;
    }
    if (log != null) {
      log.completed(request.ticket(), completionNs - startNs, request.hasFailed());
      timeline().add(request, request.arrivalNs() - startNs, completionNs - startNs);
      responseOverTime.add(completionNs - startNs, completionNs - request.arrivalNs());
    }
  }

  /** Does nothing most times, and always without a log, since only a report shows them. */
  public void lookForEpisodes(long nowNs, List<Episodic> sources) {
    if (log != null && recording && nowNs - startNs >= episodes.nextLookNs()) {
      episodes.look(nowNs - startNs, sources);
    }
  }

  /** Saves or restores its response times over time, and its episodes. */
  public void saveOrRestoreCourse(State state) {
    responseOverTime.saveOrRestore(state);
    episodes.saveOrRestore(state);
  }

  /** These two are empty unless there is a log. */
  public LatencySeries responseOverTime() {
    return responseOverTime;
  }

  public Episodes episodes() {
    return episodes;
  }

  /**
   * Saves or restores it with the requests in flight, in the order of their arrival. The log's own
   * state is the caller's to save. The recorder that is restored may have a log where this had
   * none.
   */
  public void saveOrRestore(State state, List<? extends TimedRequest> inFlight) {
    response.saveOrRestore(state);
    deliveryError.saveOrRestore(state);
    for (Tally tally : Stream.concat(tallies.values().stream(), Stream.of(zoneCommands)).toList()) {
      tally.requests = state.of(tally.requests);
      tally.bytes = state.of(tally.bytes);
    }
    errors = state.of(errors);
    recording = state.of(recording);
    startNs = state.of(startNs);
    outstanding = state.of(outstanding);
    busySinceNs = state.of(busySinceNs);
    busyNs = state.of(busyNs);
    boolean hadLog = state.of(log != null);
    if (hadLog) {
      requireNonNullElseGet(timeline, Timeline::new).saveOrRestore(state);
    }
    for (TimedRequest request : inFlight) {
      request.setTicket(state.of(request.ticket()));
      if (!hadLog && log != null && request.isRecorded()) {
        request.setTicket(log.arrived(disk, request, request.arrivalNs() - startNs));
      }
    }
  }

  private Tally tally(Operation operation) {
    return requireNonNull(tallies.get(operation));
  }

  public long requests() {
    return tallies.values().stream().mapToLong(tally -> tally.requests).sum() + zoneCommands();
  }

  /** Returns how many opened, closed, finished or reset a zone. They count as no operation. */
  public long zoneCommands() {
    return zoneCommands.requests;
  }

  public long requests(Operation operation) {
    return tally(operation).requests;
  }

  public long bytes(Operation operation) {
    return tally(operation).bytes;
  }

  /** Returns how many requests the device ended in an I/O error. */
  public long errors() {
    return errors;
  }

  /** There is one only if there is a log. */
  public boolean hasTimeline() {
    return timeline != null;
  }

  public Timeline timeline() {
    return requireNonNull(timeline);
  }

  public long bytesWrittenAfterStop() {
    return bytesWrittenAfterStop;
  }

  /** Returns the share of the measurement in which at least one request was outstanding. */
  public double utilization() {
    return stopNs > startNs ? (double) busyNs / (stopNs - startNs) : 0;
  }

  /** Returns the times from arrival to completion, by the model. */
  public Distribution response() {
    return response;
  }

  /** Returns how much later than the model's time the client was told. The front end adds to it. */
  public Distribution deliveryError() {
    return deliveryError;
  }
}
