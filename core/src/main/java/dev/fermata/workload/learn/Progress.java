package dev.fermata.workload.learn;

/** How far a measurement has come. Any thread may ask. */
public interface Progress {
  String activity();

  /** Returns the share that is done. */
  double done();
}
