package dev.fermata.cli;

import dev.fermata.device.Device;
import dev.fermata.input.UserException;
import dev.fermata.store.Store;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** The stores of a run's devices, opened and closed together. */
final class OpenStores implements Closeable {
  private final List<Store> stores = new ArrayList<>();

  OpenStores(List<Device> devices, Consumer<String> notes) throws IOException {
    try {
      for (Device device : devices) {
        Optional<Path> created = device.store().file().filter(Files::notExists);
        stores.add(device.openStore());
        created.ifPresent(file -> notes.accept("created the store " + file));
      }
    } catch (UserException e) {
      close();
      throw e;
    }
  }

  List<Store> list() {
    return stores;
  }

  @Override
  public void close() throws IOException {
    IOException failure = null;
    for (Store store : stores) {
      try {
        store.close();
      } catch (IOException e) {
        failure =
            new IOException(
                "a store could not be written to the host's disk: " + UserException.reason(e), e);
      }
    }
    if (failure != null) {
      throw failure;
    }
  }
}
