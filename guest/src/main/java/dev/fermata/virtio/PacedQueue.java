package dev.fermata.virtio;

import dev.fermata.model.Request;
import dev.fermata.realtime.PacedDisk;
import dev.fermata.stats.TimedRequest;
import dev.fermata.store.Store;
import dev.fermata.store.StoreFailure;
import java.io.IOException;
import java.util.function.Consumer;

/** Joins a virtio block device to a disk on the wall clock. */
final class PacedQueue implements BlockDevice.Listener {
  final BlockDevice device;

  private final PacedDisk disk;
  private final Consumer<String> notes;
  private final Consumer<TimedRequest> answers = this::answer;
  private boolean news;
  private boolean storeHasFailed;

  PacedQueue(PacedDisk disk, Store store, Consumer<String> notes) {
    this.disk = disk;
    this.notes = notes;
    device = new BlockDevice(disk.device().traits(), store, "fermata-0", this);
  }

  void takeRequests() {
    device.takeRequests(disk.arrivalNs(), Request.NO_PROCESS);
  }

  /** Returns when to be called again. */
  long answerWhatIsDue() {
    return disk.poll(answers);
  }

  private void answer(TimedRequest request) {
    disk.told(request);
    device.complete((BlockRequest) request);
    answered();
  }

  /** Returns whether the driver must be interrupted. */
  boolean takeNews() {
    boolean had = news;
    news = false;
    return had;
  }

  boolean isBusy() {
    return disk.inFlight() > 0;
  }

  @Override
  public void submitted(BlockRequest request) {
    disk.submit(request);
  }

  @Override
  public void answered() {
    news = true;
  }

  @Override
  public void storeFailed(IOException cause) {
    if (!storeHasFailed) {
      notes.accept(StoreFailure.explain("the store", cause));
    }
    storeHasFailed = true;
  }
}
