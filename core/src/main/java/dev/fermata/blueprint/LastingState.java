package dev.fermata.blueprint;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;

/** A model with state that outlives a run, and so is kept in an image beside the data. */
public interface LastingState {
  /** Returns text that is equal for two models if one can take over the other's state. */
  String stateKind();

  void saveState(DataOutputStream out) throws IOException;

  /** Is called before the first request. */
  void restoreState(DataInputStream in) throws IOException;
}
