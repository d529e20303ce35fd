package dev.fermata.layer.scheduler;

import dev.fermata.event.Agenda;
import dev.fermata.model.Completions;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.Request;
import dev.fermata.stats.TimedRequest;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;

/**
 * The requests of a stretch of time, each tied to what it waited for, so that they can be replayed
 * under another scheduler (González Férez 2012, section 4.3).
 *
 * <p>A request follows its process's latest arrival or completion, after the same think time. The
 * thesis is told of forks and waits. A disk is not, so a process that is new, or has been silent
 * while others came and went, is taken to follow the latest completion that nobody else has
 * followed.
 */
final class Window {
  private static final int MAX_REQUESTS = 200_000;
  private static final int MAX_LOOSE_ENDS = 64;

  /** A process that is silent for longer may have been waiting for another. */
  private static final long LONGEST_THINK_NS = 10_000_000;

  private record Follower(Entry entry, long delayNs) {}

  /** An arrival or a completion. */
  private static final class Moment {
    final List<Follower> followers = new ArrayList<>(1);
    long atNs;
  }

  private static final class Entry extends TimedRequest {
    final Moment arrival = new Moment();
    final Moment completion = new Moment();
    int number;
    long replayedNs;
  }

  private final Moment start = new Moment();
  private final Map<Long, Moment> latestByProcess = new HashMap<>();
  private final IdentityHashMap<Request, Entry> inFlight = new IdentityHashMap<>();
  private final Map<Long, Integer> inFlightByProcess = new HashMap<>();
  private final LinkedHashSet<Moment> looseEnds = new LinkedHashSet<>();
  private int requests;

  Window(long startNs) {
    start.atNs = startNs;
  }

  /** Returns the next window, which starts with the requests that are still outstanding. */
  Window next(long nowNs) {
    Window next = new Window(nowNs);
    inFlight.entrySet().stream()
        .sorted(Comparator.comparingInt(pair -> pair.getValue().number))
        .forEach(pair -> next.arrived(pair.getKey(), nowNs));
    return next;
  }

  boolean isOver(long nowNs, long lengthNs) {
    return nowNs - start.atNs >= lengthNs || requests - inFlight.size() >= MAX_REQUESTS;
  }

  int requests() {
    return requests;
  }

  void arrived(Request request, long nowNs) {
    Entry entry = new Entry();
    entry.set(request.operation(), request.offsetBytes(), request.lengthBytes(), nowNs);
    entry.setForceUnitAccess(request.forceUnitAccess());
    entry.setProcess(request.process());
    Moment cause = latestByProcess.getOrDefault(request.process(), start);
    boolean isBusy = inFlightByProcess.merge(request.process(), 1, Integer::sum) > 1;
    boolean waitedForOther = !isBusy && (cause == start || nowNs - cause.atNs > LONGEST_THINK_NS);
    if (waitedForOther && !looseEnds.isEmpty() && looseEnds.getLast().atNs > cause.atNs) {
      cause = looseEnds.getLast();
    }
    looseEnds.remove(cause);
    cause.followers.add(new Follower(entry, nowNs - cause.atNs));
    entry.arrival.atNs = nowNs;
    latestByProcess.put(request.process(), entry.arrival);
    inFlight.put(request, entry);
    entry.number = requests++;
  }

  void completed(Request request, long nowNs) {
    Entry entry = inFlight.remove(request);
    if (entry == null) {
      return;
    }
    entry.completion.atNs = nowNs;
    latestByProcess.put(entry.process(), entry.completion);
    if (inFlightByProcess.merge(entry.process(), -1, Integer::sum) == 0) {
      looseEnds.add(entry.completion);
      if (looseEnds.size() > MAX_LOOSE_ENDS) {
        looseEnds.removeFirst();
      }
    }
  }

  /** The sum of the requests' service times, and the time until the last one ended. */
  record Outcome(double serviceNs, long spanNs) {}

  /** Replays it to the end on an idle model whose time is {@code fromNs}. */
  Outcome replay(DeviceModel model, long fromNs) {
    Agenda<Entry> due = new Agenda<>();
    double[] serviceNs = {0};
    Completions completions =
        (request, atNs) -> {
          serviceNs[0] += (double) (atNs - ((Entry) request).replayedNs);
          release(((Entry) request).completion, atNs, due);
        };
    release(start, fromNs, due);
    long nowNs = fromNs;
    for (long nextNs = due.nextNs();
        nextNs != DeviceModel.NEVER;
        nextNs = Math.min(due.nextNs(), model.nextEventNs())) {
      nowNs = nextNs;
      model.advanceTo(nowNs, completions);
      if (due.hasDue(nowNs)) {
        Entry entry = due.remove();
        entry.replayedNs = nowNs;
        model.submit(entry, nowNs);
        release(entry.arrival, nowNs, due);
      }
    }
    return new Outcome(serviceNs[0], nowNs - fromNs);
  }

  private static void release(Moment moment, long atNs, Agenda<Entry> due) {
    moment.followers.forEach(follower -> due.add(follower.entry(), atNs + follower.delayNs()));
  }
}
