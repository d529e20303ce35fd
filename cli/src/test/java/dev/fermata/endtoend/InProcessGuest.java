package dev.fermata.endtoend;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.config.Options;
import dev.fermata.device.Device;
import dev.fermata.disk.Disk;
import dev.fermata.fs.FileSystemType;
import dev.fermata.guest.Measurement;
import dev.fermata.guest.Outcome;
import dev.fermata.guest.Parking;
import dev.fermata.guest.Run;
import dev.fermata.guest.RunOptions;
import dev.fermata.guest.RunSettings;
import dev.fermata.guest.console.Progress;
import dev.fermata.guest.console.RunConsole;
import dev.fermata.host.Kernel;
import dev.fermata.linux.Descriptor;
import dev.fermata.store.Store;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Runs a guest from this JVM, on stores that the command line cannot name. */
final class InProcessGuest implements RunConsole {
  private final String device;
  private final List<Store> stores;
  private final ByteArrayOutputStream output = new ByteArrayOutputStream();

  InProcessGuest(String device, List<Store> stores) {
    this.device = device;
    this.stores = stores;
  }

  static Kernel kernel() {
    return Kernel.ofDistribution(System.err::println);
  }

  Measurement run(String script) throws IOException {
    RunSettings settings =
        new RunSettings(
            Stream.of("sh", "-ec", script).map(argument -> argument.getBytes(UTF_8)).toList(),
            Collections.nCopies(stores.size(), Device.parse(device)),
            Options.NONE
                .with(RunOptions.FILE_SYSTEM, FileSystemType.NONE)
                .with(RunOptions.TIMEOUT, TimeUnit.MINUTES.toNanos(2)),
            Launch.ROOT.resolve("guest/target/native"),
            Optional.empty());
    List<Disk> disks = new ArrayList<>();
    for (Store store : stores) {
      disks.add(new Disk(disks.size(), Device.parse(device), store, Disk.Site.QUIET));
    }
    Run.Result result =
        new Run(settings, kernel(), disks, this, Parking.NONE).execute(Run.Logs.NONE);
    assertThat(result.outcome()).as(output()).isEqualTo(new Outcome(0, Optional.empty()));
    return result.measurement().orElseThrow();
  }

  String output() {
    return output.toString(UTF_8);
  }

  @Override
  public Optional<Descriptor> input() {
    return Optional.empty();
  }

  @Override
  public void write(boolean toError, MemorySegment bytes) {
    output.writeBytes(bytes.toArray(JAVA_BYTE));
  }

  @Override
  public Optional<Descriptor.Window> terminal(boolean error) {
    return Optional.empty();
  }

  @Override
  public void note(String message) {
    System.err.println(message);
  }

  @Override
  public void warn(String message) {
    note(message);
  }

  @Override
  public void buildModule(String request) {
    throw new AssertionError("the stock kernel has all its modules");
  }

  @Override
  public void progress(Progress progress) {}
}
