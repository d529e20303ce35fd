package dev.fermata.cli;

import static java.util.Objects.requireNonNull;

import dev.fermata.device.Device;
import dev.fermata.device.StoreChoice;
import dev.fermata.disk.Disk;
import dev.fermata.input.Quantity;
import dev.fermata.input.UserException;
import dev.fermata.lab.report.Words;
import dev.fermata.model.Operation;
import dev.fermata.nbd.NbdServer;
import dev.fermata.net.Address;
import dev.fermata.realtime.FrontEnd;
import dev.fermata.realtime.PacedDisk;
import dev.fermata.serial.ModelTarget;
import dev.fermata.stats.RequestLog;
import dev.fermata.virtio.VhostUserServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "serve",
    description = "Offer devices in real time, over NBD or to QEMU, until interrupted.",
    sortOptions = false)
final class ServeCommand implements Callable<Integer>, SweptCommands.Checkable {
  private static final long MODEL_WARM_UP_NS = 200_000_000;
  private static final long SHORTEST_WAIT_NS = 200_000;
  private static final long LONGEST_WAIT_NS = 10_000_000;

  @Mixin private DiskOptions disks;

  @Option(
      names = "--nbd",
      paramLabel = "ADDRESS",
      description = "HOST:PORT or unix:PATH. The exports are named 0, 1 and so on.")
  private @Nullable String nbd;

  @Option(
      names = "--vhost-user",
      paramLabel = "SOCKET",
      description = "The path for QEMU's vhost-user-blk device.")
  private @Nullable String vhostUser;

  @Option(
      names = "--skew",
      paramLabel = "DURATION",
      description = "The one-way delay to the client. Default: measured.")
  private @Nullable String skew;

  @Option(
      names = "--no-host-sync",
      description =
          "Answer flushes on time, without waiting for the host's disk. A crash of the host may then lose flushed data.")
  private boolean noHostSync;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Write report.html, summary.json and requests.csv there.")
  private @Nullable Path out;

  private volatile boolean interrupted;
  private boolean warned;

  @Override
  public Integer call() throws IOException {
    List<Device> devices = check(Fermata::note);
    Signals.onTermination(_ -> interrupted = true);
    try (FrontEnd frontEnd = listen(devices.size());
        ResultFiles files = new ResultFiles(out, Optional.empty());
        OpenDisks open =
            new OpenDisks(devices, Fermata::note, files.alerts(), /* mayLosePower= */ false)) {
      double typicalNs = devices.stream().mapToDouble(ServeCommand::warmUp).average().orElse(0);
      long measuredNs =
          frontEnd.warmUpAndMeasureSkewNs(
              Math.clamp((long) typicalNs, SHORTEST_WAIT_NS, LONGEST_WAIT_NS));
      long skewNs = givenSkewNs().orElse(measuredNs);
      RequestLog log = files.openRequestLog();
      List<PacedDisk> paced =
          IntStream.range(0, devices.size())
              .mapToObj(
                  i -> new PacedDisk(i, devices.get(i), open.list().get(i).model(), skewNs, log))
              .toList();
      for (int i = 0; i < paced.size() && !noHostSync; i++) {
        startSyncing(paced.get(i), open.list().get(i));
      }
      if (vhostUser != null && !devices.getFirst().traits().rotational()) {
        Fermata.note(
            "virtio cannot say that a disk does not spin; in a Linux guest, run 'echo 0 >/sys/block/vda/queue/rotational'");
      }
      open.list().forEach(disk -> disk.begin(PacedDisk::nowNs));
      Fermata.note(
          "serving on %s; the skew is %s, so no answer can take less than %s"
              .formatted(frontEnd.address(), Words.time(skewNs), Words.time(2 * skewNs)));
      long startNs = PacedDisk.nowNs();
      paced.forEach(disk -> disk.start(startNs));
      frontEnd.serve(
          paced, open.list().stream().map(Disk::store).toList(), () -> shouldStop(paced));
      long endNs = PacedDisk.nowNs();
      paced.forEach(disk -> disk.stop(endNs));
      open.list().forEach(Disk::finishWatching);
      ServeSummary summary =
          new ServeSummary(
              nbd == null ? "vhost-user" : "nbd", !noHostSync, skewNs, endNs - startNs, paced);
      files.writeSummary(summary::writeJson, summary::toPage);
      System.out.print(summary.toText());
    }
    return 0;
  }

  private static void startSyncing(PacedDisk paced, Disk disk) {
    StoreChoice store = disk.device().store();
    try {
      if (store.lasts() && !paced.syncWith(disk.store())) {
        Fermata.note(
            "the server of the store %s is too old to sync it, so a crash there may lose flushed data; use the same Fermata on both sides"
                .formatted(store.name()));
      }
    } catch (IOException e) {
      throw new UserException(
          "cannot sync the store %s: %s; put it elsewhere, or give --no-host-sync"
              .formatted(store.name(), UserException.reason(e)));
    }
  }

  private Optional<Long> givenSkewNs() {
    return Optional.ofNullable(skew)
        .map(text -> RunOptions.parse("--skew", Quantity.DURATION.between("0s", "1s"), text));
  }

  @Override
  public List<Device> check(Consumer<String> notes) {
    Optional<Long> _ = givenSkewNs();
    return disks.devices(notes);
  }

  private FrontEnd listen(int diskCount) {
    if ((nbd == null) == (vhostUser == null)) {
      throw new UserException(
          "give either --nbd ADDRESS or --vhost-user SOCKET, as in --nbd localhost:10809");
    } else if (nbd != null) {
      Address address = Address.parse(nbd);
      if (!address.isLocal()) {
        Fermata.note(
            "NBD has no password here: whoever can reach "
                + address
                + " can read and write the disks");
      }
      return new NbdServer(address, Fermata::note);
    } else if (diskCount > 1) {
      throw new UserException(
          "a vhost-user socket carries one disk; start 'fermata serve' once for each");
    }
    String path = requireNonNull(vhostUser).replaceFirst("^unix:", "");
    Address address = Address.parse("unix:" + path);
    try {
      address.removeStaleSocket();
      return new VhostUserServer(Path.of(path), Fermata::note);
    } catch (IOException e) {
      throw address.cannotListen(e);
    }
  }

  /**
   * Has the model's code compiled, on a copy, and returns its mean response; 0 if it has no copy.
   */
  private static double warmUp(Device device) {
    if (!device.canBeCopied()) {
      return 0;
    }
    ModelTarget copy = new ModelTarget(device.newBareModel(), device.traits().sizeBytes());
    Random random = new Random(1);
    long endNs = PacedDisk.nowNs() + MODEL_WARM_UP_NS;
    return IntStream.range(0, 100_000)
        .takeWhile(_ -> PacedDisk.nowNs() < endNs)
        .mapToLong(i ->
            copy.perform(
                i % 3 == 0 ? Operation.WRITE : Operation.READ,
                random.nextLong(copy.sizeBytes() / 4096) * 4096,
                4096))
        .average()
        .orElse(0);
  }

  private boolean shouldStop(List<PacedDisk> paced) {
    for (int i = 0; i < paced.size() && !warned; i++) {
      if (paced.get(i).outrunsHost()) {
        warned = true;
        Fermata.note(ServeSummary.tooFast(paced.get(i)));
      }
    }
    return interrupted;
  }
}
