package dev.fermata.guest;

import dev.fermata.device.Device;
import dev.fermata.disk.Disk;
import dev.fermata.disk.DiskResult;
import dev.fermata.explain.Explainer;
import dev.fermata.explain.FileTrace;
import dev.fermata.guest.power.PowerSupply;
import dev.fermata.linux.Descriptor;
import dev.fermata.model.Completions;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.Operation;
import dev.fermata.model.Request;
import dev.fermata.model.State;
import dev.fermata.result.DiskRecorder;
import dev.fermata.result.RequestLog;
import dev.fermata.store.FailureNotice;
import dev.fermata.virtio.BlockDevice;
import dev.fermata.virtio.BlockRequest;
import dev.fermata.virtio.LazyMemory;
import dev.fermata.virtio.VhostUserBackend;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One disk of a guest: joins its virtio device to the simulated disk. */
final class GuestDisk implements BlockDevice.Listener, Completions, AutoCloseable {
  private final int index;
  private final Disk disk;
  private final Device device;
  private final PowerSupply power;
  private final DiskRecorder recorder;
  private final BlockDevice block;
  private final VhostUserBackend backend;
  private final Mailbox mailbox;
  private final @Nullable Explainer explainer;
  private final Probes probes;
  private final FailureNotice storeFailures;

  /** The model's times for completions whose interrupt the driver has yet to take. */
  private long[] undeliveredNs = new long[256];

  private int undelivered;

  private long clockNs;
  private long submitted;
  private Map<String, Number> counters = Map.of();

  GuestDisk(
      int index,
      Disk disk,
      PowerSupply power,
      KernelProcess kernel,
      @Nullable RequestLog log,
      @Nullable Explainer explainer,
      Probes probes,
      Consumer<String> notes) {
    this.probes = probes;
    FileTrace trace = probes.trace();
    if (trace != null && disk.hasFaults()) {
      disk.nameFilesWith(request -> trace.pathsOf(index, request));
    }
    this.index = index;
    this.disk = disk;
    this.power = power;
    this.explainer = explainer;
    this.device = disk.device();
    this.recorder = disk.recorder();
    recorder.logTo(log);
    this.block =
        new BlockDevice(device.traits(), disk.store(), "fermata-" + index, kernel.cpus(), this);
    if (kernel.canBeParked()) {
      block.offerFlushes();
    }
    this.backend = new VhostUserBackend(kernel.diskSocket(index), block);
    this.mailbox = kernel.mailbox();
    this.storeFailures =
        new FailureNotice(device.store().name(), "/dev/" + Disk.guestName(index), notes);
  }

  void serveControlMessage() throws IOException {
    backend.serveMessage();
  }

  /** Brings the disk up to the guest's time. */
  void advanceTo(long nowNs) {
    long takenNs = mailbox.takeInterruptTime(index);
    if (takenNs != DeviceModel.NEVER) {
      while (undelivered > 0) {
        recorder.deliveryError().add(takenNs - undeliveredNs[--undelivered]);
      }
    }
    clockNs = nowNs;
    disk.advanceTo(nowNs, this);
  }

  void takeRequests(int queue, long nowNs, long process) {
    block.takeRequests(queue, nowNs, process);
  }

  @Override
  public void submitted(BlockRequest request) {
    submitted++;
    if (probes.recorder() != null) {
      probes
          .recorder()
          .arrived(index, request, Objects.requireNonNull(probes.trace()).piecesOf(index, request));
    }
    disk.submit(request, request.arrivalNs());
    if (probes.trace() != null) {
      probes.trace().forget(index, request);
    }
    if (explainer != null) {
      explainer.arrived(index, request);
    }

    disk.advanceTo(request.arrivalNs(), this);
  }

  @Override
  public void completed(Request finished, long completionNs) {
    BlockRequest request = (BlockRequest) finished;
    if (probes.recorder() != null) {
      probes.recorder().completed(index, request);
    }
    if (explainer != null) {
      explainer.completed(request, completionNs);
    }
    if (request.isRecorded() && request.operation() == Operation.WRITE) {
      power.writeCompleted(completionNs);
    }
    if (request.isRecorded()) {
      if (undelivered == undeliveredNs.length) {
        undeliveredNs = Arrays.copyOf(undeliveredNs, 2 * undelivered);
      }
      undeliveredNs[undelivered++] = completionNs;
    }
    block.complete(request);
    answered(request.queue());
  }

  @Override
  public void answered(int queue) {
    mailbox.requestInterrupt(index, queue);
  }

  @Override
  public void storeFailed(IOException cause) {
    storeFailures.failed(cause);
  }

  DiskRecorder recorder() {
    return recorder;
  }

  long nextEventNs() {
    return disk.nextEventNs();
  }

  boolean isBusy() {
    return disk.isBusy();
  }

  /** Returns the number of requests since the boot. */
  long submitted() {
    return submitted;
  }

  long storeFailures() {
    return storeFailures.count();
  }

  void startMeasuring(long nowNs) {
    disk.resetCounters();
    recorder.start(nowNs);
    disk.begin(() -> clockNs);
  }

  void changeFaults(List<String> keys, long nowNs) {
    disk.changeFaults(keys, nowNs);
    advanceTo(nowNs);
  }

  void endStalls(long nowNs) {
    if (disk.hasFaults()) {
      disk.endStalls(nowNs);
      advanceTo(nowNs);
    }
  }

  void cutPower() {
    disk.cutPower();
  }

  void stopMeasuring(long nowNs) {
    recorder.stop(nowNs);
    counters = disk.counters();
  }

  List<BlockRequest> requestsInFlight() {
    return block.requestsInFlight();
  }

  void attach(Descriptor ram, LazyMemory content) throws IOException {
    backend.attach(ram, content);
  }

  /** Passes what the guest's driver has set up and asked for. */
  void saveOrRestoreQueues(State state) {
    backend.saveOrRestore(state);
    disk.saveOrRestoreQueue(state);
    clockNs = state.of(clockNs);
    submitted = state.of(submitted);
  }

  boolean canBeSaved() {
    return device.canBeSaved();
  }

  void saveOrRestoreModel(State state) {
    disk.saveOrRestoreModel(state);
  }

  void saveOrRestoreRecorder(State state) {
    recorder.saveOrRestore(state, requestsInFlight());
    undelivered = state.of(undelivered);
    undeliveredNs = Arrays.copyOf(undeliveredNs, Math.max(undeliveredNs.length, undelivered));
    for (int i = 0; i < undelivered; i++) {
      undeliveredNs[i] = state.of(undeliveredNs[i]);
    }
  }

  void takeSnapshot(Path file) throws IOException {
    disk.takeSnapshot(file);
  }

  /** Ends the requests that an earlier device had, whose data has moved already. */
  void answerAll(long nowNs) {
    disk.completeInherited(requestsInFlight(), nowNs, this);
    advanceTo(nowNs);
  }

  DiskResult finish() {
    disk.drain(this);
    Map<String, Number> all = new LinkedHashMap<>(counters);
    all.putAll(disk.finishWatching());
    return new DiskResult(device, recorder, all);
  }

  @Override
  public void close() {
    backend.close();
  }
}
