package dev.fermata.disk;

import dev.fermata.blueprint.LastingState;
import dev.fermata.image.Image;
import dev.fermata.input.UserException;
import dev.fermata.layer.SpeedLayer;
import dev.fermata.model.DeviceModel;
import dev.fermata.store.Store;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Consumer;

/** Carries a model's lasting state into and out of an image. */
public record KeptState(LastingState model, Image image) {
  /** Restores what the image has, and returns what will save it again. */
  public static Optional<KeptState> restore(DeviceModel bare, Store store, Consumer<String> notes)
      throws IOException {
    DeviceModel unscaled = bare instanceof SpeedLayer layer ? layer.inner() : bare;
    if (!(store instanceof Image image) || !(unscaled instanceof LastingState model)) {
      return Optional.empty();
    }
    Optional<DataInputStream> saved =
        image.modelState().map(in -> new DataInputStream(new BufferedInputStream(in)));
    if (saved.isPresent() && saved.get().readUTF().equals(model.stateKind())) {
      try {
        model.restoreState(saved.get());
      } catch (EOFException | IndexOutOfBoundsException e) {
        throw new UserException(
            "the model's state in the image is damaged; export the image, and use the raw file");
      }
    } else if (saved.isPresent()) {
      notes.accept(
          "the image has the state of a drive with another geometry, so this one starts from its precondition");
    }
    return Optional.of(new KeptState(model, image));
  }

  /** Does nothing if nothing was written, or the image is about to be thrown away. */
  public void save() throws IOException {
    if (image.hasLastingChanges()) {
      image.saveModelState(bytes -> {
        DataOutputStream out = new DataOutputStream(new BufferedOutputStream(bytes));
        out.writeUTF(model.stateKind());
        model.saveState(out);
        out.flush();
      });
    }
  }
}
