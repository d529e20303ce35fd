package dev.fermata.device.disksim;

import dev.fermata.config.Settings;
import dev.fermata.device.hdd.Layout;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Turns a {@code disksim_disk} block's controller parameters into the hard disk's own keys. */
final class ControllerReader {
  private static final long MAX_SECTORS = 1 << 21;

  private final Block disk;
  private final Settings settings;
  private final List<String> warnings;
  private final double scale;

  ControllerReader(Block disk, Settings settings, List<String> warnings) {
    this.disk = disk;
    this.settings = settings;
    this.warnings = warnings;
    scale = disk.find("Time scale for overheads").map(value -> value.number(0, 100)).orElse(1.0);
  }

  void read(SystemReader.Route system) {
    readOverheads();
    readBus("read", system.readSectorNs());
    readBus("write", system.writeSectorNs());
    readCache();
    readQueue(system.queues());
    // These decide who holds the bus meanwhile, which matters only when it is shared.
    disk.pass(
        "Hold bus entire read xfer",
        "Hold bus entire write xfer",
        "Disconnect write if seek",
        "Avg sectors per cylinder",
        "Calc sector by sector",
        "Read directly to buffer",
        "Stop prefetch in sector",
        "Allow almost read hits");
    disk.warnUnless(
        0,
        warnings,
        "Allow sneaky full read hits",
        "Allow sneaky partial read hits",
        "Allow sneaky intermediate read hits",
        "Allow write prebuffering",
        "Preseeking level",
        "Other reselect overhead",
        "Read disconnect afterread",
        "Read disconnect afterwrite",
        "Write disconnect overhead",
        "Extradisc 2nd disconnect overhead",
        "Minimum seek delay");
    disk.warnUnless(
        1, warnings, "Combine seq writes", "Write hit stop prefetch", "Immed transfer partial hit");
    disk.warnOfUnread(warnings);
  }

  /** The user's own settings stand. */
  private void set(String key, Object value) {
    settings.putIfAbsent(key, value.toString(), disk.origin());
  }

  private String time(String... keys) {
    return Math.round(scale * Stream.of(keys).mapToDouble(disk::nanoseconds).sum()) + "ns";
  }

  /**
   * A miss must first be looked up in the cache, so it takes no less than a hit. Extracted files
   * often say otherwise, even 0, since a miss's overhead is hard to tell from its seek.
   */
  private String overhead(String kind, String previous) {
    String key = kind + " over. after " + previous;
    String hit = "read hit over. after " + previous;
    return time(
        kind.equals("read miss") && disk.nanoseconds(hit) > disk.nanoseconds(key) ? hit : key);
  }

  private void readOverheads() {
    set("command-overhead", time("Per-request overhead time"));
    boolean extraDisconnect = disk.flag("Extra write disconnect");
    String extraCommand = time("Extradisc command overhead");
    String extraData = time("Extradisc disconnect overhead", "Extradisc inter-disconnect delay");
    String extraSeek = time("Extradisc seek delta");
    for (String kind : List.of("read hit", "read miss", "write hit", "write miss")) {
      String pair = overhead(kind, "read") + "+" + overhead(kind, "write");
      set(
          kind.replace(' ', '-') + "-overhead",
          extraDisconnect && kind.startsWith("write") ? extraCommand : pair);
    }
    set("write-data-delay", extraDisconnect ? extraData : "0");
    set("write-seek-delay", extraDisconnect ? extraSeek : "0");
    set("read-completion-overhead", time("Read completion overhead"));
    set("write-completion-overhead", time("Write completion overhead"));
    set("transfer-overhead", time("Data preparation overhead"));
    String reselect = time("First reselect overhead");
    set("reconnect-overhead", disk.flag("Never disconnect") ? "0" : reselect);
  }

  /** The slowest of the drive, the buses and the controllers sets the pace. */
  private void readBus(String direction, double pathSectorNs) {
    double ownNs =
        disk.find("Bulk sector transfer time")
            .map(value -> value.number(-100, 100) * 1e6)
            .orElse(0.0);
    double sectorNs = Math.max(ownNs, pathSectorNs);
    if (sectorNs > 0 && !settings.has("bus-rate")) {
      set(direction + "-bus-rate", Math.round(Layout.SECTOR_BYTES * 1e9 / sectorNs) + "B/s");
    }
  }

  private void readCache() {
    long segments = disk.get("Number of buffer segments").whole(1, 1024);
    long segmentBytes =
        disk.get("Segment size (in blks)").whole(1, MAX_SECTORS) * Layout.SECTOR_BYTES;
    set("cache", segments * segmentBytes);
    set("cache-segments", segments);
    set("read-cache", disk.flag("Enable caching in buffer"));
    set(
        "read-ahead",
        DiskSimDrive.numbered(
            disk,
            "Buffer continuous read",
            List.of("none", "track", "cylinder", "segment", "next-track")));
    set(
        "min-read-ahead",
        disk.count("Minimum read-ahead (blks)", MAX_SECTORS) * Layout.SECTOR_BYTES);
    set(
        "max-read-ahead",
        disk.count("Maximum read-ahead (blks)", MAX_SECTORS) * Layout.SECTOR_BYTES);
    set("read-ahead-over-request", disk.flag("Read-ahead over requested"));
    set("read-ahead-on-hit", disk.flag("Read-ahead on idle hit"));
    set("read-passing-sectors", disk.flag("Read any free blocks"));
    set("zero-latency-reads", disk.flag("Immediate buffer read"));
    set("zero-latency-writes", disk.flag("Immediate buffer write"));
    double readMark =
        disk.find("High (read) water mark").map(value -> value.number(0, 1)).orElse(0.0);
    double writeMark =
        disk.find("Low (write) water mark").map(value -> value.number(0, 1)).orElse(0.0);
    set("read-watermark", readMark);
    set("write-watermark", writeMark);
    disk.warnUnless(
        1, readMark + writeMark > 0 ? warnings : new ArrayList<>(), "Set watermark by reqsize");

    String writeBack =
        DiskSimDrive.numbered(disk, "Fast write level", List.of("", "sequential", "drain"));
    set("write-cache", !writeBack.isEmpty());
    set("write-back", writeBack.isEmpty() ? "drain" : writeBack);
    set("dirty-limit", segmentBytes);
    set("read-hits-on-writes", disk.flag("Allow read hits on write data"));
    long writeSegments = Math.max(1, disk.count("Maximum number of write segments", 1024));
    set("write-segments", disk.flag("Use separate write segment") ? 1 : writeSegments);
  }

  private void readQueue(boolean hostQueues) {
    long depth = Math.max(1, disk.count("Max queue length", 1024));
    set("queue-depth", hostQueues ? depth : 1);
    Block scheduler = disk.get("Scheduler").block();
    if (depth == 1 || !hostQueues) {
      set("queue-order", "fcfs");
      return;
    }
    Value policy = scheduler.get("Scheduling policy");
    long number = policy.whole(1, 99);
    // DiskSim's numbers: 3 and 6 sweep one way; 4 and 7 take the shortest seek; 8 to 16 weigh
    // rotation too.
    String order =
        number == 1
            ? "fcfs"
            : number == 3 || number == 6
                ? "c-look"
                : number <= 7 || number == 17 || number == 18 ? "sstf" : "sptf";
    set("queue-order", order);
    set("ageing", 0);
    if (!Set.of(1L, 3L, 4L, 6L, 7L, 8L, 9L).contains(number)) {
      warnings.add(
          Block.notModelled("Scheduling policy", policy) + "; " + order + " stands in for it");
    }
    SystemReader.warnOfQueueExtras(scheduler, warnings);
  }
}
