package dev.fermata.device;

import dev.fermata.input.TextFiles;
import dev.fermata.input.ValueType;
import dev.fermata.input.ValueTypes;
import dev.fermata.store.NullStore;
import dev.fermata.store.RamStore;
import dev.fermata.store.RawFileStore;
import dev.fermata.store.Store;
import dev.fermata.store.TempStore;
import java.io.File;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The values of the {@code store} key: three names, or else the path of a raw file.
 *
 * @param remote opens it, if it is on a server
 */
public record StoreChoice(String name, @Nullable Supplier<Store> remote) {
  private static final List<String> NAMES = List.of("temp", "ram", "none");

  static final StoreChoice DEFAULT = new StoreChoice("temp");

  static final ValueType<StoreChoice> TYPE = ValueTypes.of(StoreChoice::new, StoreChoice::name);

  public StoreChoice {
    name = NAMES.stream().filter(name::equalsIgnoreCase).findFirst().orElse(name);
  }

  public StoreChoice(String name) {
    this(name, null);
  }

  /** Returns whether what is written can be read back. */
  public boolean keepsData() {
    return !name.equals("none");
  }

  /** Returns whether it is a file, here or on a server. */
  public boolean lasts() {
    return !NAMES.contains(name);
  }

  /** Returns the raw file, if that is what the store is. */
  public Optional<Path> file() {
    return !lasts() || remote != null
        ? Optional.empty()
        : Optional.of(TextFiles.resolve(Path.of(""), name));
  }

  /** Opens the store, and creates or lengthens its file if need be. */
  public Store open(long sizeBytes) {
    if (remote != null) {
      return remote.get();
    }
    return switch (name) {
      case "temp" -> new TempStore(TempStore.defaultDirectory());
      case "ram" -> new RamStore();
      case "none" -> new NullStore();
      default -> RawFileStore.open(file().orElseThrow(), sizeBytes);
    };
  }

  /** Returns the size of the raw file, or 0 if there is none yet. */
  long existingBytes() {
    return file().map(Path::toFile).filter(File::isFile).map(File::length).orElse(0L);
  }

  static String relativeTo(Path directory, String name) {
    return new StoreChoice(name).file().isEmpty()
        ? name
        : TextFiles.resolve(directory, name).toAbsolutePath().toString();
  }
}
