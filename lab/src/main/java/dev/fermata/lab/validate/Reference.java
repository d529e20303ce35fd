package dev.fermata.lab.validate;

import java.io.IOException;

/** A figure of a real device that a built-in one is compared with. */
interface Reference {
  String device();

  String what();

  String unit();

  double published();

  /**
   * Returns whether the device's parameters were fitted to it, so that it is no independent test.
   */
  boolean fitted();

  /** Returns the model's figure. */
  double simulate() throws IOException;
}
