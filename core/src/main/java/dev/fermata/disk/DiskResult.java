package dev.fermata.disk;

import dev.fermata.device.Device;
import dev.fermata.result.DiskRecorder;
import java.util.List;
import java.util.Map;

/**
 * What one disk did while it was measured.
 *
 * @param counters those of its model and layers
 */
public record DiskResult(Device device, DiskRecorder recorder, Map<String, Number> counters) {
  /** Returns why this result may mislead. Each names the device. */
  public List<String> warnings() {
    return device.blueprint().remarks().warningsAfter(counters).stream()
        .map(warning -> device.spec() + ": " + warning)
        .toList();
  }

  /** Returns the few counters that belong in a short summary, in words. */
  public List<String> highlights() {
    return device.blueprint().remarks().highlights(counters);
  }
}
