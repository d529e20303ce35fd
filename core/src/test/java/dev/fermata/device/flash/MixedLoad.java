package dev.fermata.device.flash;

import dev.fermata.device.Device;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.Drive;
import dev.fermata.model.Operation;
import dev.fermata.model.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;

/** Random reads of 4 KiB beside random writes of 1 MiB, each kept at a depth as fio would. */
final class MixedLoad {
  /** Of the reads, but for the writes' rate in MiB/s and their mean. */
  record Result(double meanUs, double p99Us, double writeRate, double writeUs) {}

  private final long sizeBytes;
  private final DeviceModel model;
  private final Random random = new Random(1);
  private final List<Request> completed = new ArrayList<>();
  private long nowNs;
  private int readsInFlight;

  MixedLoad(String spec, int writeDepth) {
    Device device = Device.parse(spec);
    sizeBytes = device.traits().sizeBytes();
    model = device.newModel();
    for (int i = 0; i < writeDepth; i++) {
      submit(Operation.WRITE, 1 << 20);
    }
  }

  private void submit(Operation operation, long bytes) {
    long offsetBytes = bytes * random.nextLong(sizeBytes / bytes);
    model.submit(new Drive.Arrival(nowNs, operation, offsetBytes, bytes), nowNs);
  }

  /** Goes on for so long with so many reads. */
  Result run(int readDepth, double seconds) {
    LongStream.Builder reads = LongStream.builder();
    long writes = 0;
    long writeNs = 0;
    for (long endNs = nowNs + (long) (seconds * 1e9); nowNs < endNs; completed.clear()) {
      for (; readsInFlight < readDepth; readsInFlight++) {
        submit(Operation.READ, 4096);
      }
      nowNs = Math.min(endNs, model.nextEventNs());
      model.advanceTo(nowNs, (request, _) -> completed.add(request));
      for (Request request : completed) {
        long responseNs = nowNs - ((Drive.Arrival) request).atNs();
        if (request.operation() == Operation.READ) {
          reads.add(responseNs);
          readsInFlight--;
        } else {
          writes++;
          writeNs += responseNs;
          submit(Operation.WRITE, 1 << 20);
        }
      }
    }
    long[] readNs = reads.build().sorted().toArray();
    return new Result(
        LongStream.of(readNs).average().orElse(Double.NaN) / 1e3,
        readNs.length == 0 ? Double.NaN : readNs[readNs.length * 99 / 100] / 1e3,
        writes / seconds,
        writeNs / 1e3 / writes);
  }
}
