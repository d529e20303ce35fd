package dev.fermata.device.disksim;

import dev.fermata.config.Settings;
import dev.fermata.device.hdd.Layout;
import dev.fermata.device.simple.FixedDevice;
import dev.fermata.model.blueprint.Blueprint;
import java.util.List;

/** Turns a {@code disksim_simpledisk} block, which has one access time, into a fixed device. */
final class SimpleDiskReader {
  private static final String ACCESS = "Access time";
  private static final String SYNONYM = "Constant access time";

  private SimpleDiskReader() {}

  static Blueprint read(
      Block disk, SystemReader.Route route, Settings settings, List<String> warnings) {
    Defaults keys = new Defaults(settings, disk);
    keys.set("size", MechanicsReader.blockCount(disk) * Layout.SECTOR_BYTES);
    keys.set("write-cache", false);
    keys.setRates("bandwidth", route.through(disk));

    // Each message takes the bus latency. The one that leaves the bus overlaps the access, as does
    // a read's first; a write must first ask for its data.
    double messageNs = disk.nanoseconds("Bus transaction latency");
    double accessNs = accessNs(disk);
    boolean disconnects = !disk.flag("Never disconnect");
    double overlappedNs = Math.max(accessNs, messageNs);
    double commonNs = disk.nanoseconds("Command overhead") + messageNs * (disconnects ? 2 : 1);
    double readNs = commonNs + overlappedNs;
    double writeNs = commonNs + messageNs + (disconnects ? overlappedNs : accessNs);
    if (writeNs != readNs && !settings.has("latency")) {
      keys.set("write-latency", Defaults.time(writeNs));
    }
    keys.set("latency", Defaults.time(readNs));

    QueueReader.warnUnlessSerial(disk, route, warnings);
    disk.warnOfUnread(warnings);
    return FixedDevice.read(settings);
  }

  private static double accessNs(Block disk) {
    if (disk.findUsed(SYNONYM).isEmpty()) {
      return disk.get(ACCESS).nanoseconds();
    }
    double ns = disk.get(SYNONYM).nanoseconds();
    if (disk.findUsed(ACCESS).filter(time -> time.nanoseconds() != ns).isPresent()) {
      throw disk.get(SYNONYM)
          .invalid("this differs from '" + ACCESS + "', which means the same; remove one");
    }
    return ns;
  }
}
