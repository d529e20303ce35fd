package dev.fermata.virtio;

import dev.fermata.config.UserException;
import dev.fermata.disk.realtime.FrontEnd;
import dev.fermata.disk.realtime.Pace;
import dev.fermata.disk.realtime.PacedDisk;
import dev.fermata.linux.Descriptor;
import dev.fermata.linux.Doorbells;
import dev.fermata.linux.UnixListener;
import dev.fermata.store.Store;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** Offers one disk on the wall clock to vhost-user front ends such as QEMU, one after another. */
public final class VhostUserServer implements FrontEnd {
  private static final int PATIENCE_SECONDS = 5;
  private static final int TICK_MILLIS = 100;

  private final Path path;
  private final UnixListener listener;
  private final Consumer<String> notes;

  public VhostUserServer(Path path, Consumer<String> notes) throws IOException {
    this.path = path;
    this.notes = notes;
    listener = new UnixListener(path);
  }

  @Override
  public String address() {
    return path.toString();
  }

  @Override
  public long warmUpAndMeasureSkewNs(long waitNs) throws IOException {
    RingRehearsal.exercise();
    return RingRehearsal.measureSkewNs(waitNs);
  }

  @Override
  public void serve(List<PacedDisk> disks, List<Store> stores, BooleanSupplier stop)
      throws IOException {
    while (!stop.getAsBoolean()) {
      Optional<Descriptor> client = listener.accept(TICK_MILLIS, PATIENCE_SECONDS);
      if (client.isPresent()) {
        PacedQueue queue = new PacedQueue(disks.getFirst(), stores.getFirst(), notes);
        try (VhostUserBackend backend = new VhostUserBackend(client.get(), queue.device)) {
          converse(client.get(), backend, queue, new Pace(disks), stop);
        }
      }
    }
  }

  private void converse(
      Descriptor socket,
      VhostUserBackend backend,
      PacedQueue queue,
      Pace pace,
      BooleanSupplier stop) {
    Doorbells bells = new Doorbells();
    boolean controlWaits = false;
    try {
      while (!stop.getAsBoolean()) {
        long dueNs = queue.answerWhatIsDue();
        if (queue.takeNews()) {
          backend.call().ifPresent(bells::ring);
          pace.active();
        }
        int sleepMillis = pace.sleepMillis(dueNs);
        // A message may stop the ring or remap the memory, so it waits for what is in flight.
        if (controlWaits && queue.isBusy()) {
          LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(sleepMillis));
          continue;
        }
        // A kick stays in its descriptor until the ring is running. A ring without one is polled.
        boolean running = queue.device.queue.takesRequests();
        Descriptor kick = running ? backend.kick().orElse(null) : null;
        boolean polls = running && kick == null;
        int ready = bells.await(socket, kick, polls ? 0 : sleepMillis);
        controlWaits = (ready & Doorbells.FIRST) != 0;
        if (controlWaits && !queue.isBusy()) {
          backend.serveMessage();
          controlWaits = false;
        } else if (!controlWaits && kick != null && ready != 0) {
          bells.silence(kick);
          queue.takeRequests();
          pace.active();
        } else if (!controlWaits && polls && queue.device.queue.hasRequests()) {
          queue.takeRequests();
        }
      }
    } catch (EOFException e) {
      // The front end has gone.
    } catch (IOException e) {
      notes.accept(
          "dropped a client that stalled or broke the protocol (" + UserException.reason(e) + ")");
    }
    // Its memory is about to be unmapped, so nothing may be left to complete into it.
    while (queue.isBusy() && !stop.getAsBoolean()) {
      LockSupport.parkNanos(
          TimeUnit.MILLISECONDS.toNanos(pace.sleepMillis(queue.answerWhatIsDue())));
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
