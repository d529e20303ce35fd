package dev.fermata.model;

/**
 * A plug-in's kind of model. A jar names its providers in {@code
 * META-INF/services/dev.fermata.model.ModelProvider}, and {@code --plugin} loads them.
 */
public interface ModelProvider {
  /** Returns the name to write after {@code --disk}: lower-case letters, digits and hyphens. */
  String name();

  /**
   * Returns a model in its initial state. It is called once to check the user's keys, and again for
   * each simulation, and must read the same keys each time: any other is refused as misspelt.
   */
  DeviceModel create(ModelParameters parameters);
}
