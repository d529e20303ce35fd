package dev.fermata.workload.learn;

import dev.fermata.device.table.Axes;
import dev.fermata.device.table.DriveTables;
import dev.fermata.device.table.TableModel;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Finds what a hard disk gains by reordering, beyond the shorter seeks that its tables know of. */
public final class ReorderTrainer implements Progress {
  private static final int DOUBLINGS = 6;

  /** A drive that gains less at any depth is taken to keep the order. */
  private static final double LEAST_GAIN = 1.08;

  private static final double LEVEL = 0.98;

  private final Trial.Bench bench;
  private volatile double done;

  public ReorderTrainer(Trial.Bench bench) {
    this.bench = bench;
  }

  @Override
  public String activity() {
    return "timing queues";
  }

  @Override
  public double done() {
    return done;
  }

  private static Trial atDoubling(int doubling) {
    return Trial.of(false, false, Axes.ROW_BYTES, 1 << doubling);
  }

  /** Returns the tables, with the savings that give them the drive's gain at each depth. */
  public DriveTables train(DriveTables drive) throws IOException {
    List<Double> iops = new ArrayList<>();
    for (int doubling = 0; doubling <= DOUBLINGS; doubling++) {
      done = doubling / (DOUBLINGS + 1.0);
      iops.add(bench.run(atDoubling(doubling)).iops());
    }
    double best = Collections.max(iops);
    if (best < LEAST_GAIN * iops.getFirst()) {
      return drive.withSavings(List.of());
    }
    int doublings = 1;
    while (iops.get(doublings) < LEVEL * best) {
      doublings++;
    }
    DriveTables bySeeks = drive.withSavings(Collections.nCopies(doublings, 0.0));
    List<Double> savingsUs = new ArrayList<>();
    for (int doubling = 1; doubling <= doublings; doubling++) {
      Trial.Bench model = new ModelBench(new TableModel(bySeeks), drive.axes().capacityBytes(), 1);
      savingsUs.add(
          Math.rint(1e6 / model.run(atDoubling(doubling)).iops() - 1e6 / iops.get(doubling)));
    }
    return drive.withSavings(savingsUs);
  }
}
