package dev.fermata.device.hdd;

/**
 * Moves one command's data between the host and the buffer, while the arm moves it between the
 * buffer and the platter. Nothing else uses the bus, so it is always there when it is asked for.
 */
final class Bus {
  /**
   * DiskSim has a drive with the extra disconnection start a write with 10 sectors in its buffer,
   * or 15 from 45 sectors on. Its manual leaves this out.
   */
  private static final int SHORT_LEAD = 10;

  private static final int LONG_LEAD = 15;
  private static final int LONG_WRITE = 45;

  private final BusRules rules;
  private final Overheads overheads;
  private final Firmware firmware;
  private final Arm arm;
  private final long bufferSectors;
  private final Passage passage = new Passage();

  Bus(BusRules rules, Overheads overheads, Firmware firmware, Arm arm) {
    this.rules = rules;
    this.overheads = overheads;
    this.firmware = firmware;
    this.arm = arm;
    // A drive that is given no cache still has a buffer, of a size that is not known.
    bufferSectors = firmware.segmentSectors() == 0 ? Long.MAX_VALUE : firmware.segmentSectors();
  }

  /** Returns when sectors that are all in the buffer have been sent. */
  long send(long sectors, long readyNs) {
    return readyNs + overheads.transferSetupNs() + sendNs(sectors);
  }

  /** Has the arm read the sectors that {@link #sendFetched} is to send. */
  void fetch(long sector, long end, boolean zeroLatency) {
    passage.clear();
    arm.access(sector, end - sector, 0, 0, false, zeroLatency, passage);
  }

  /** Returns when a read has been sent, whose first {@code cached} sectors needed no fetching. */
  long sendFetched(long sectors, long cached, long readyNs, boolean afterWrite) {
    long mark = watermark(rules.readWatermark(), sectors);
    long disconnectNs = overheads.readDisconnect().ns(afterWrite);
    long atNs = readyNs;
    if (disconnects() && cached < (rules.sendsPartialHits() ? 1 : mark)) {
      atNs =
          Math.max(atNs + disconnectNs, passage.doneNs(mark - cached - 1))
              + overheads.reconnectNs();
    }
    long resumeNs = overheads.reconnectNs() + overheads.transferSetupNs();
    boolean pausesAreFree = mark == 1 && disconnectNs + resumeNs == 0;
    if (rules.disconnect() != BusRules.Disconnect.WHEN_EMPTY || pausesAreFree) {
      return Math.max(send(sectors, atNs), passage.drainedNs(overheads.readSectorNs()));
    }
    atNs += overheads.transferSetupNs();
    for (long sent = 0; sent < sectors; ) {
      long buffered = cached + passage.doneBy(atNs);
      if (buffered <= sent) {
        buffered = Math.min(sectors, sent + mark);
        atNs = Math.max(atNs + disconnectNs, passage.doneNs(buffered - cached - 1)) + resumeNs;
      }
      atNs += sendNs(buffered - sent);
      sent = buffered;
    }
    return atNs;
  }

  /** Returns how long after a write's data starts to come in the head may start on it. */
  long leadNs(long sectors) {
    long lead = watermark(rules.writeWatermark(), sectors);
    if (overheads.extraDisconnect().isPresent()) {
      lead = Math.clamp(sectors < LONG_WRITE ? SHORT_LEAD : LONG_LEAD, lead, sectors);
    }
    return receiveNs(lead);
  }

  /**
   * Takes a write to the platter, and returns when the drive has the bus again to say so.
   *
   * @param seekNs when the arm may start to move
   * @param receivingNs when the data starts to come in
   * @param readyNs when the first sector may be written
   */
  long writeThrough(
      Command write, Overheads.WriteSteps steps, long seekNs, long receivingNs, long readyNs) {
    long sectors = write.end - write.sector;
    long room = disconnects() && rules.refillWatermark().isPresent() ? bufferSectors : sectors;
    long disconnectNs = disconnects() ? steps.disconnectNs() : 0;
    long reconnectNs = disconnects() ? steps.reconnectNs() : 0;
    long atNs = receivingNs;
    passage.clear();
    for (long received = 0; received < sectors; ) {
      long written = passage.doneBy(atNs);
      if (received - written >= room) {
        long left = Math.min(room - 1, watermark(rules.refillWatermark().orElseThrow(), sectors));
        written = received - left;
        atNs =
            Math.max(atNs + disconnectNs, passage.doneNs(written - 1))
                + reconnectNs
                + overheads.transferSetupNs();
      }
      long burst = Math.min(sectors - received, room - (received - written));
      boolean zeroLatency = firmware.zeroLatencyWrites() && received == 0;
      passage.feed(atNs, overheads.writeSectorNs());
      arm.access(write.sector + received, burst, seekNs, readyNs, true, zeroLatency, passage);
      atNs += receiveNs(burst);
      received += burst;
    }
    return Math.max(atNs + disconnectNs, arm.freeNs()) + reconnectNs;
  }

  long receiveNs(long sectors) {
    return Math.round(sectors * overheads.writeSectorNs());
  }

  private long sendNs(long sectors) {
    return Math.round(sectors * overheads.readSectorNs());
  }

  boolean disconnects() {
    return rules.disconnect() != BusRules.Disconnect.NEVER;
  }

  /** Returns a share of the request or the segment: a sector at least, and the request at most. */
  private long watermark(double share, long sectors) {
    double mark =
        rules.watermarksOfSegment()
            ? Math.ceil(share * firmware.segmentSectors() - 1e-9)
            : share * Math.min(sectors, bufferSectors);
    return Math.clamp((long) mark, 1, sectors);
  }
}
