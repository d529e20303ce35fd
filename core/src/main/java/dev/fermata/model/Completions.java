package dev.fermata.model;

/** Receives the requests that a model has finished. It must not call back into the model. */
@FunctionalInterface
public interface Completions {
  /** Takes the object that was submitted, and the time at which the device finished with it. */
  void completed(Request request, long completionNs);
}
