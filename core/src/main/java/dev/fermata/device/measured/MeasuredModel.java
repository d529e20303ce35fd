package dev.fermata.device.measured;

import dev.fermata.model.Completions;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.EventQueue;
import dev.fermata.model.LastingState;
import dev.fermata.model.Operation;
import dev.fermata.model.Request;
import dev.fermata.model.State;
import dev.fermata.model.VolatileCache;
import dev.fermata.model.blueprint.Episodic;
import dev.fermata.model.queue.TimeSplit;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A drive in two halves. The front, a {@link SharedServer}, gives the times that were measured or
 * rated on a drive with nothing else to do. The {@link Medium} behind it has the state, and holds
 * requests back before they reach the front.
 */
@SuppressWarnings("EnumOrdinal") // An array by guess, on the path of every request.
final class MeasuredModel implements DeviceModel, Episodic {
  private final MeasuredDrive drive;
  private final SharedServer server;
  private final RequestSorter sorter;
  private final @Nullable Medium medium;
  private final @Nullable BufferedWrites buffered;
  private final WriteQueue writes;

  /** Flushes that take no time. */
  private final EventQueue<Request> instant = new EventQueue<>();

  private final EventQueue<Job> heldReads = new EventQueue<>();
  private final ArrayDeque<Job> spare = new ArrayDeque<>();
  private final ObjLongConsumer<Job> ender = this::end;
  private final TimeSplit split = new TimeSplit();

  /** The time in which it had requests, by what that time rests on. */
  private final long[] busyNs = new long[Extrapolation.values().length];

  private transient Completions receiver = (_, _) -> {};
  private int inFlight;
  private long latestCompletionNs = Long.MIN_VALUE / 2;

  MeasuredModel(MeasuredDrive drive, long seed) {
    this.drive = drive;
    server = new SharedServer(drive.profile().mixing(), !drive.mixes().isEmpty(), seed);
    sorter = new RequestSorter(drive, server);
    medium = drive.medium().map(settings -> new Medium(settings, seed)).orElse(null);
    buffered =
        drive
            .medium()
            .filter(_ -> !drive.isProtected())
            .map(settings -> new BufferedWrites(settings.bufferBytes()))
            .orElse(null);
    writes =
        new WriteQueue(
            medium, buffered, server, this::endAtOnce, drive.flushNs(), sorter.flushGuess);
  }

  @Override
  public void submit(Request request, long arrivalNs) {
    Operation operation = request.operation();
    if (operation == Operation.FLUSH && drive.flushNs() == 0) {
      instant.add(request, arrivalNs);
      return;
    }
    Job job = spare.isEmpty() ? new Job() : spare.pop();
    job.request = request;
    job.arrivalNs = arrivalNs;
    job.heldNs = 0;
    sorter.sort(job, ++inFlight);
    // The measured times include the measuring host's. A host that has taken its own is not charged
    // twice.
    job.extraNs =
        operation == Operation.READ || operation == Operation.WRITE
            ? -Math.min(drive.profile().hostNs(), arrivalNs - latestCompletionNs)
            : 0;
    if (operation == Operation.READ) {
      read(job, arrivalNs);
      return;
    } else if (request.forceUnitAccess() && drive.flushNs() > 0) {
      job.extraNs += drive.flushNs();
      job.aloneGuess = sorter.flushGuess;
    }
    writes.add(job, arrivalNs);
  }

  private void read(Job job, long nowNs) {
    if (medium != null) {
      long writeWaitNs = writes.waitNs(nowNs);
      long behindNs = writeWaitNs == 0 ? 0 : medium.readBehindWritesNs(writeWaitNs);
      long collisionNs = medium.read(server.demandNs(job), nowNs);
      job.heldNs = behindNs + collisionNs;
      job.heldGuess =
          behindNs > collisionNs ? medium.readBehindWritesGuess() : Extrapolation.INTERFERENCE;
    }
    if (job.heldNs > 0) {
      heldReads.add(job, nowNs + job.heldNs);
    } else {
      server.submit(job, nowNs);
    }
  }

  private long ownEventNs() {
    return Math.min(instant.nextNs(), Math.min(heldReads.nextNs(), writes.wakeNs()));
  }

  @Override
  public long nextEventNs() {
    return Math.min(ownEventNs(), server.nextEventNs());
  }

  @Override
  public void advanceTo(long nowNs, Completions completions) {
    if (receiver != completions) { // Most calls are spared the cost of storing a reference.
      receiver = completions;
    }
    for (long atNs = nextEventNs(); atNs <= nowNs && atNs != NEVER; atNs = nextEventNs()) {
      server.advanceTo(atNs, ender);
      while (heldReads.hasDue(atNs)) {
        server.submit(heldReads.remove(), atNs);
      }
      if (writes.wakeNs() <= atNs) {
        writes.serve(atNs);
      }
      EventQueue.completeUpTo(instant, atNs, completions);
    }
  }

  private void end(Job job, long nowNs) {
    writes.finished(job, nowNs);
    count(job, nowNs);
    receiver.completed(job.request, nowNs);
  }

  /** A model may report completions only while it is being advanced. */
  private void endAtOnce(Job job, long nowNs) {
    count(job, nowNs);
    instant.add(job.request, nowNs);
  }

  /** The busy time since the latest completion is this job's, and is split as its response is. */
  private void count(Job job, long nowNs) {
    long responseNs = nowNs - job.arrivalNs;
    long ownNs = nowNs - Math.max(latestCompletionNs, job.arrivalNs);
    double weight = (double) ownNs / Math.max(1, responseNs);
    long heldNs = (long) (weight * job.heldNs);
    long aloneNs = Math.min(ownNs - heldNs, (long) (weight * job.aloneNs));
    busyNs[job.heldGuess.ordinal()] += heldNs;
    busyNs[job.aloneGuess.ordinal()] += aloneNs;
    busyNs[job.guess.ordinal()] += ownNs - heldNs - aloneNs;
    split.count(responseNs, job.aloneNs, job.lane == sorter.flushLane);
    inFlight--;
    latestCompletionNs = nowNs;
    spare.push(job);
  }

  @Override
  public Optional<VolatileCache> volatileCache() {
    return drive.isProtected() ? Optional.of((_, _) -> false) : Optional.ofNullable(buffered);
  }

  @Override
  public Optional<LastingState> lastingState() {
    return Optional.ofNullable(medium);
  }

  /** Has a share for each kind of guess that it has made. */
  @Override
  public Map<String, Number> counters() {
    Map<String, Number> counters = split.addTo(new LinkedHashMap<>());
    if (medium != null) {
      medium.addCounters(counters);
    }
    double allNs = Arrays.stream(busyNs).asDoubleStream().sum();
    for (Extrapolation guess : Extrapolation.values()) {
      if (guess != Extrapolation.NONE && busyNs[guess.ordinal()] > 0) {
        counters.put(guess.counter(), busyNs[guess.ordinal()] / allNs);
      }
    }
    return counters;
  }

  @Override
  public void tellEpisodes(Listener listener) {
    if (medium != null) {
      listener.take("SLC cache full", medium.pastCacheBytes());
    }
  }

  @Override
  public void resetCounters() {
    split.reset();
    Arrays.fill(busyNs, 0);
    if (medium != null) {
      medium.resetCounters();
    }
  }

  @Override
  public void saveOrRestore(State state) {
    boolean isFirstForm = state.form() == 1;
    server.saveOrRestore(state);
    instant.saveOrRestore(state, State.NO_REQUEST, state::request);
    sorter.saveOrRestoreStreams(state);
    split.saveOrRestore(state);
    for (int i = 0; i < (isFirstForm ? Extrapolation.IN_FIRST_FORM : busyNs.length); i++) {
      busyNs[i] = state.of(busyNs[i]);
    }
    state.each(new long[isFirstForm ? 2 : 0]); // Counts of requests and flushes.
    inFlight = state.of(inFlight);
    writes.saveOrRestoreDirty(state);
    sorter.saveOrRestoreHead(state);
    latestCompletionNs = state.of(latestCompletionNs);
    if (isFirstForm) {
      return;
    }
    writes.saveOrRestore(state);
    heldReads.saveOrRestore(
        state, new Job(), job -> state.owned(state.isRestoring() ? new Job() : job));
    if (medium != null) {
      medium.saveOrRestore(state);
    }
    if (buffered != null) {
      buffered.saveOrRestore(state);
    }
  }
}
