package dev.fermata.lab;

import dev.fermata.config.Lifetime;
import dev.fermata.config.Options;
import dev.fermata.host.Kernel;
import dev.fermata.kernel.KernelBuild;
import dev.fermata.kernel.KernelCache;
import dev.fermata.kernel.Recipe;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * The kernels that guests run on, which are fetched or built when they are first needed. A build
 * that is interrupted throws a {@link CancellationException}, and has told the observer.
 */
public final class Kernels {
  private final Path recipeFolder;
  private final Map<KernelChoice, Kernel> known = new ConcurrentHashMap<>();

  /** A file's lock keeps processes apart, and this one threads. */
  private final ReentrantLock building = new ReentrantLock();

  Kernels(Path recipeFolder) {
    this.recipeFolder = recipeFolder;
  }

  /** Returns the kernel for a run with these options, and perhaps a zoned disk. */
  public Kernel forRun(Options options, boolean zoned, Observer observer) {
    KernelChoice choice = KernelChoice.of(options, zoned);
    Kernel kernel = known.get(choice);
    if (kernel == null) {
      try (Lifetime.Wait _ = Lifetime.current().interruptibly()) {
        kernel = obtain(choice, observer);
      }
      known.put(choice, kernel);
    }
    Optional<KernelChoice.Need> need = KernelChoice.Need.of(options, zoned);
    if (need.isPresent() && !kernel.isFermatas()) {
      throw need.get().unmetBy(kernel.file() + " (" + kernel.version() + ")");
    }
    kernel.warning().ifPresent(observer::warn);
    return kernel;
  }

  private Kernel obtain(KernelChoice choice, Observer observer) {
    return switch (choice) {
      case KernelChoice.InFile(Path file) -> Kernel.at(file);
      case KernelChoice.Named.STOCK -> Kernel.ofDistribution(observer::announce);
      case KernelChoice.Named.BUILT ->
          alone(() -> built().orElseGet(() -> buildForFirstUse(observer)));
    };
  }

  private Kernel alone(Supplier<Kernel> work) {
    try {
      building.lockInterruptibly();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException();
    }
    try {
      return work.get();
    } finally {
      building.unlock();
    }
  }

  /** Returns the latest build of this installation's recipe, and builds nothing. */
  public Optional<Kernel> built() {
    return new KernelCache(Recipe.read(recipeFolder)).latest().map(Kernel::at);
  }

  private Kernel buildForFirstUse(Observer observer) {
    observer.announce(
        "Fermata's own kernel is not built yet; building it now, once, which takes some minutes");
    return build(Optional.empty(), Optional.empty(), observer, KernelBuild::makeIfNone);
  }

  /** Builds Fermata's kernel from the user's source or Debian's, and with the user's options. */
  public Kernel build(Optional<Path> source, Optional<Path> config, Observer observer) {
    Kernel kernel = alone(() -> build(source, config, observer, KernelBuild::make));
    known.put(KernelChoice.Named.BUILT, kernel);
    kernel.warning().ifPresent(observer::warn);
    return kernel;
  }

  private Kernel build(
      Optional<Path> source,
      Optional<Path> config,
      Observer observer,
      Function<KernelBuild, Path> way) {
    KernelBuild build =
        new KernelBuild(
            Recipe.read(recipeFolder), source, config, observer::announce, observer::warn);
    try (OrderlyExit _ = new OrderlyExit();
        Observer.Status _ = observer.follow(build::status)) {
      try {
        return Kernel.at(way.apply(build));
      } catch (CancellationException e) {
        observer.note("the kernel's build was interrupted, and nothing of it is kept");
        throw e;
      }
    }
  }
}
