package dev.fermata.blueprint;

import dev.fermata.input.Settings;
import java.util.function.Function;

/** What is known of a kind of model before a device's settings are read. */
public record ModelKind(String name, Function<Settings, Blueprint> reader, Remarks remarks) {
  public static ModelKind of(String name, Function<Settings, Blueprint> reader) {
    return new ModelKind(name, reader, Remarks.NONE);
  }

  public ModelKind with(Remarks remarks) {
    return new ModelKind(name, reader, remarks);
  }

  public Blueprint read(Settings settings) {
    return reader.apply(settings).withRemarks(remarks);
  }
}
