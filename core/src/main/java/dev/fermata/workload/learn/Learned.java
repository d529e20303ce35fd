package dev.fermata.workload.learn;

import dev.fermata.device.table.DriveTables;
import dev.fermata.device.table.TableModel;
import dev.fermata.model.Operation;
import dev.fermata.model.probe.ModelTarget;
import dev.fermata.workload.replay.TraceComparison;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A drive's tables, and how well they predict requests that they were not trained on.
 *
 * @param meanErrorNs the mean of each such request's absolute error
 */
public record Learned(
    DriveTables drive, long samples, TraceComparison heldOut, double meanErrorNs) {
  /** A request that was measured and kept out of the tables. */
  record Sample(Operation operation, long offsetBytes, long lengthBytes, long timeNs) {}

  /** Returns this with the write cache of an earlier measurement, for one that only read. */
  public Learned keepingWritesOf(DriveTables earlier) {
    return with(drive.with(earlier.buffer()));
  }

  public Learned with(DriveTables tables) {
    return new Learned(tables, samples, heldOut, meanErrorNs);
  }

  /** Runs the held-out requests on the new model. */
  static Learned of(DriveTables drive, long samples, List<Sample> heldOut) {
    ModelTarget model = new ModelTarget(new TableModel(drive), drive.axes().capacityBytes());
    List<Long> measured = heldOut.stream().map(Sample::timeNs).toList();
    List<Long> predicted =
        heldOut.stream()
            .map(sample ->
                model.perform(sample.operation(), sample.offsetBytes(), sample.lengthBytes()))
            .toList();
    double errorNs =
        IntStream.range(0, measured.size())
            .mapToLong(i -> Math.abs(measured.get(i) - predicted.get(i)))
            .average()
            .orElse(0);
    return new Learned(drive, samples, TraceComparison.of(measured, predicted), errorNs);
  }
}
