package dev.fermata.input;

/** A user's own model has broken its contract. The message names the model and what it did. */
public final class ModelException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public ModelException(String model, String deed) {
    super("the model " + UserException.quote(model) + " " + deed);
  }
}
