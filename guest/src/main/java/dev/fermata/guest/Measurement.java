package dev.fermata.guest;

import dev.fermata.device.Device;
import dev.fermata.stats.DiskRecorder;
import java.util.List;
import java.util.Map;

/**
 * What happened while the command ran.
 *
 * @param pausedNs wall-clock time during which the guest's clock stood still
 * @param skippedNs virtual time that was idle, and so skipped
 * @param dirtyBytes what the command left unwritten in the page cache
 * @param writebackNs virtual time from the command's end until the disks were unmounted
 */
public record Measurement(
    long virtualNs,
    long wallNs,
    long pausedNs,
    long skippedNs,
    long dirtyBytes,
    long writebackNs,
    List<Disk> disks) {

  /** One disk's requests, and its model's own counters. */
  public record Disk(Device device, DiskRecorder recorder, Map<String, Number> counters) {}

  /** Returns the zeros that stand for a command that never started. */
  public static Measurement empty(List<Device> devices) {
    List<Disk> disks =
        devices.stream()
            .map(device -> new Disk(device, new DiskRecorder(0, null), Map.of()))
            .toList();
    return new Measurement(0, 0, 0, 0, 0, 0, disks);
  }

  public double cpuUtilization() {
    return virtualNs == 0 ? 0 : (double) (virtualNs - skippedNs) / virtualNs;
  }

  public long bytesWrittenAfterwards() {
    return disks.stream().mapToLong(disk -> disk.recorder().bytesWrittenAfterStop()).sum();
  }
}
