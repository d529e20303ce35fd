package dev.fermata.virtio;

import dev.fermata.disk.realtime.PacedDisk;
import dev.fermata.disk.realtime.PacedRequest;
import dev.fermata.disk.realtime.PacedRequest.Sync;
import dev.fermata.model.Request;
import dev.fermata.store.FailureNotice;
import dev.fermata.store.Store;
import java.io.IOException;
import java.util.function.Consumer;

/** Joins a virtio block device to a disk on the wall clock. */
final class PacedQueue implements BlockDevice.Listener {
  final BlockDevice device;

  private final PacedDisk disk;
  private final FailureNotice failures;
  private final Consumer<PacedRequest> answers = this::answer;
  private boolean news;

  PacedQueue(PacedDisk disk, Store store, Consumer<String> notes) {
    this.disk = disk;
    failures = new FailureNotice(disk.device().store().name(), "disk 0", notes);
    device = new BlockDevice(disk.device().traits(), store, "fermata-0", this);
  }

  void takeRequests() {
    device.takeRequests(disk.arrivalNs(), Request.NO_PROCESS);
  }

  /** Returns when to be called again. */
  long answerWhatIsDue() {
    return disk.poll(answers);
  }

  private void answer(PacedRequest request) {
    IOException syncFailure = request.syncFailure();
    if (syncFailure != null) {
      storeFailed(syncFailure);
      request.fail();
    }
    disk.told(request);
    device.complete((BlockRequest) request);
    answered();
  }

  /** Returns whether the driver must be interrupted. */
  boolean takeNews() {
    boolean had = news;
    news = false;
    return had && device.queue.wantsInterrupt();
  }

  boolean isBusy() {
    return disk.inFlight() > 0;
  }

  @Override
  public void submitted(BlockRequest request) {
    disk.submit(
        request,
        switch (request.operation()) {
          case READ -> Sync.NONE;
          case FLUSH -> Sync.FROM_ARRIVAL;
          case WRITE -> device.isWriteThrough() ? Sync.FROM_ARRIVAL : Sync.NONE;
          case DISCARD -> device.isWriteThrough() ? Sync.FROM_COMPLETION : Sync.NONE;
        });
  }

  @Override
  public void answered() {
    news = true;
  }

  @Override
  public void storeFailed(IOException cause) {
    failures.failed(cause);
  }
}
