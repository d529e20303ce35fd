package dev.fermata.config;

/** A user's own model has broken its contract, or a remote one is lost. The message names it. */
public final class ModelException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public ModelException(String model, String deed) {
    this("the model " + UserException.quote(model) + " " + deed);
  }

  public ModelException(String message) {
    super(message);
  }
}
