package dev.fermata.device.disksim;

import java.util.List;

/**
 * Reads what a {@code .parv} file puts between the host and the drive, and names what is left out.
 */
final class SystemReader {
  /**
   * The way to the drive.
   *
   * @param queues whether the host sends a command before the last has finished
   */
  record Route(double readSectorNs, double writeSectorNs, boolean queues) {}

  private SystemReader() {}

  static Route read(ParameterFile file, List<String> warnings) {
    double readNs = 0;
    double writeNs = 0;
    boolean queues = true;
    for (Block bus : file.inUse("disksim_bus")) {
      readNs = Math.max(readNs, bus.nanoseconds("Read block transfer time"));
      writeNs = Math.max(writeNs, bus.nanoseconds("Write block transfer time"));
      bus.warnUnless(0, warnings, "Arbitration time");
    }
    for (Block controller : file.inUse("disksim_ctlr")) {
      readNs = Math.max(readNs, controller.nanoseconds("Bulk sector transfer time"));
      writeNs = Math.max(writeNs, controller.nanoseconds("Bulk sector transfer time"));
      controller.warnUnless(0, warnings, "Scale for delays", "Cache", "Scheduler");
    }
    for (Block driver : file.inUse("disksim_iodriver")) {
      queues &=
          driver.find("Use queueing in subsystem").isEmpty()
              || driver.flag("Use queueing in subsystem");
      driver.warnUnless(0, warnings, "Constant access time");
      driver
          .find("Scheduler")
          .map(Value::block)
          .ifPresent(scheduler -> {
            scheduler.warnUnless(1, warnings, "Scheduling policy");
            warnOfQueueExtras(scheduler, warnings);
          });
    }
    for (Block array : file.all("disksim_logorg")) {
      array
          .find("devices")
          .filter(devices ->
              devices.items().size() > 1
                  || devices.items().stream().anyMatch(name -> name.word().contains("..")))
          .ifPresent(devices ->
              warnings.add(
                  Block.notModelled("devices", devices) + "; this device is one of those drives"));
    }
    file.all("disksim_iosim")
        .forEach(block -> block.warnUnless(1, warnings, "I/O Trace Time Scale", "I/O Mappings"));
    file.all("disksim_syncset")
        .forEach(block -> warnings.add(Block.notModelled(block.type(), block)));
    return new Route(readNs, writeNs, queues);
  }

  static void warnOfQueueExtras(Block scheduler, List<String> warnings) {
    scheduler.warnUnless(
        0,
        warnings,
        "Sequential stream scheme",
        "Overlapping request scheme",
        "Scheduling timeout scheme",
        "Scheduling priority scheme");
  }
}
