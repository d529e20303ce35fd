package dev.fermata.workload.learn;

import dev.fermata.model.Completions;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.Operation;
import dev.fermata.model.Request;
import dev.fermata.model.queue.TimedRequest;
import dev.fermata.result.Distribution;
import java.util.ArrayDeque;
import java.util.SplittableRandom;

/** Runs trials on a model, one after another, as a host that takes no time would. */
public final class ModelBench implements Trial.Bench, Completions {
  /** Enough to get past a drive's buffer. */
  private static final long TRIAL_BYTES = 256 << 20;

  private static final long MOST_REQUESTS = 30_000;
  private static final long LEAST_ROUNDS = 12;

  private final DeviceModel model;
  private final long sizeBytes;
  private final double effort;
  private final SplittableRandom random = new SplittableRandom(1);
  private final ArrayDeque<TimedRequest> free = new ArrayDeque<>();
  private Distribution reads = new Distribution();
  private Distribution writes = new Distribution();
  private long nowNs;

  /** An effort of 1 is the usual length of a trial. */
  public ModelBench(DeviceModel model, long sizeBytes, double effort) {
    this.model = model;
    this.sizeBytes = sizeBytes;
    this.effort = effort;
  }

  @Override
  public Trial.Outcome run(Trial trial) {
    long count =
        Math.max(
            LEAST_ROUNDS * Math.max(trial.depth(), 16),
            (long) (effort * (double) Math.min(MOST_REQUESTS, TRIAL_BYTES / trial.sizeBytes())));
    long first = random.nextLong(Math.max(1, sizeBytes / trial.sizeBytes() / 2));
    free.clear();
    for (int i = 0; i < trial.depth(); i++) {
      free.add(new TimedRequest());
    }
    issue(trial, first, count / 2);
    reads = new Distribution();
    writes = new Distribution();
    long startNs = nowNs;
    issue(trial, first + count / 2, count);
    Trial.Outcome outcome =
        new Trial.Outcome(reads, writes, Math.max(1, nowNs - startNs) / 1e9, 0, 0);
    reads = new Distribution();
    writes = new Distribution();
    awaitFree(trial.depth());
    submit(Operation.FLUSH, 0, 0);
    awaitFree(trial.depth());
    return outcome;
  }

  private void issue(Trial trial, long first, long count) {
    for (long number = first; number < first + count; number++) {
      awaitFree(1);
      submit(
          trial.operation(random), trial.offsetBytes(number, random, sizeBytes), trial.sizeBytes());
    }
  }

  private void submit(Operation operation, long offsetBytes, long lengthBytes) {
    TimedRequest request = free.remove();
    request.set(operation, offsetBytes, lengthBytes, nowNs);
    model.advanceTo(nowNs, this);
    model.submit(request, nowNs);
  }

  private void awaitFree(int count) {
    while (free.size() < count) {
      nowNs = model.nextEventNs();
      model.advanceTo(nowNs, this);
    }
  }

  @Override
  public void completed(Request finished, long completionNs) {
    TimedRequest request = (TimedRequest) finished;
    (request.operation() == Operation.READ ? reads : writes)
        .add(completionNs - request.arrivalNs());
    free.add(request);
  }
}
