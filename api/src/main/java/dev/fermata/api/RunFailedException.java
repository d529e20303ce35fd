package dev.fermata.api;

/** Says that a run was started and did not end well, and holds what it had found by then. */
public final class RunFailedException extends FermataException {
  private static final long serialVersionUID = 1;
  private static final int QUOTED_CHARACTERS = 2000;

  private final transient RunResult result;

  RunFailedException(String problem, RunResult result) {
    super(problem + endOf(result.errorOutput()));
    this.result = result;
  }

  private static String endOf(String output) {
    return output.isBlank()
        ? ""
        : "\nIts standard error ends with:\n"
            + output.substring(Math.max(0, output.length() - QUOTED_CHARACTERS)).stripTrailing();
  }

  /**
   * Returns the run so far. Its {@linkplain RunResult#exitCode exit code} says how it ended. It is
   * not kept when this exception is serialized.
   */
  public RunResult result() {
    return result;
  }
}
