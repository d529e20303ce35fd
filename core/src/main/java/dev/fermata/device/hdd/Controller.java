package dev.fermata.device.hdd;

import dev.fermata.model.Operation;
import dev.fermata.model.state.State;
import dev.fermata.model.state.Stateful;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Serves one command at a time, with the bus, the caches and the arm working side by side.
 *
 * <p>Reading ahead and destaging go on between commands. They have no events of their own: each
 * command first works out how far they have come, so an idle drive costs nothing to simulate.
 */
final class Controller implements Stateful {

  private final Firmware firmware;
  private final Overheads overheads;
  private final Arm arm;
  private final SegmentCache cache;
  private final WriteCache dirty;

  private boolean afterWrite;
  private long destageFromNs;

  private long readHits;
  private long readMisses;
  private long cachedWrites;

  Controller(Layout layout, Arm arm, Firmware firmware, Overheads overheads) {

    this.firmware = firmware;
    this.overheads = overheads;
    this.arm = arm;
    cache = new SegmentCache(firmware, layout, arm);
    dirty = new WriteCache(firmware, layout, arm);
  }

  /** Brings the background work up to the time at which the next command starts. */
  void catchUp(long nowNs) {
    destageUntil(nowNs);
    cache.readAheadUntil(nowNs);
  }

  void destageUntil(long nowNs) {
    if (dirty.isDirtyAt(nowNs) && destageFromNs < nowNs) {
      cache.stopReadAhead(destageFromNs);
      dirty.destageWhileIdle(destageFromNs, nowNs);
    }
    dirty.forgetLanded(nowNs);
  }

  boolean isVolatile(long sector, long nowNs) {
    return dirty.holds(sector, sector + 1) || dirty.isLanding(sector, nowNs);
  }

  /** Returns how long after starting the command would reach its data: 0 if it needs no seek. */
  double positioningNs(Command command, long nowNs) {
    boolean writing = command.request.operation() == Operation.WRITE;
    if (writing ? isCacheable(command) : cache.find(command.sector) != null) {
      return 0;
    }
    long overheadNs = (writing ? overheads.writeMiss() : overheads.readMiss()).ns(afterWrite);
    return arm.positioningNs(command.place, Math.max(nowNs + overheadNs, arm.freeNs()), writing);
  }

  private boolean isCacheable(Command write) {
    return firmware.writeCache() && !write.request.forceUnitAccess();
  }

  /** Returns the time at which the command completes. */
  long serve(Command command, long nowNs) {
    return switch (command.request.operation()) {
      case READ -> read(command.sector, command.end, nowNs);
      case WRITE -> write(command, nowNs);
      case FLUSH -> flush(nowNs);
      case DISCARD -> nowNs + overheads.writeHit().ns(afterWrite);
    };
  }

  private long flush(long nowNs) {
    if (dirty.isDirtyAt(nowNs)) {
      cache.stopReadAhead(nowNs);
    }
    return Math.max(nowNs + overheads.readHit().ns(afterWrite), dirty.drain(nowNs));
  }

  private long read(long sector, long end, long nowNs) {
    long startNs = firmware.writeBack() == Firmware.WriteBack.FREE ? nowNs : dirty.drain(nowNs);
    SegmentCache.Segment segment = cache.find(sector);
    long sentNs;
    if ((segment != null && end <= segment.end)
        || (firmware.readCache() && dirty.holds(sector, end))) {
      sentNs = readFromCache(segment, sector, end, startNs + overheads.readHit().ns(afterWrite));
    } else {
      sentNs = readFromPlatter(segment, sector, end, startNs);
    }
    afterWrite = false;
    long doneNs = sentNs + overheads.readCompletionNs();
    destageFromNs = doneNs + firmware.destageDelayNs();
    return doneNs;
  }

  private long readFromCache(
      SegmentCache.@Nullable Segment segment, long sector, long end, long readyNs) {
    readHits++;
    if (segment != null) {
      cache.touch(segment);
      if (firmware.readAheadOverRequest()) {
        segment.start = end; // What has been sent makes room in the ring.
      }
      if (!cache.isGrowing(segment) && firmware.readAheadOnHit() && !segment.written) {
        cache.stopReadAhead(readyNs);
        arm.idleUntil(readyNs);
        cache.startReadAhead(segment, sector, end, true);
      } else if (cache.isGrowing(segment)) {
        cache.startReadAhead(segment, sector, end, true);
      }
    }
    return readyNs + overheads.transferSetupNs() + sendNs(end - sector);
  }

  /** Takes the segment that has the request's first sectors or is about to, if there is one. */
  private long readFromPlatter(
      SegmentCache.@Nullable Segment found, long sector, long end, long startNs) {
    readMisses++;
    boolean streaming = cache.isGrowing(found);
    long readyNs =
        startNs + (streaming ? overheads.readHit() : overheads.readMiss()).ns(afterWrite);
    if (!streaming) {
      cache.stopReadAhead(readyNs);
      arm.idleUntil(readyNs);
    }
    boolean sequential = found != null || cache.isContinuedBy(sector);
    SegmentCache.Segment segment = found == null ? cache.claim(sector, false) : found;
    long from = segment.end;
    long readNs =
        arm.access(from, end - from, 0, 0, false, firmware.zeroLatencyReads() && found == null);
    long firstNs = from > sector ? readyNs : arm.firstSectorNs();
    if (found == null && firmware.readsPassingSectors()) {
      segment.start -= Math.min(arm.sectorsPassed(), sector);
    }
    segment.written = false;
    cache.touch(segment);
    cache.grow(segment, end);
    cache.startReadAhead(segment, sector, end, sequential);

    long sendsFromNs =
        Math.max(readyNs, firstNs + Math.round(firmware.readWatermark() * (readNs - firstNs)));
    return Math.max(
        sendsFromNs + overheads.reconnectNs() + overheads.transferSetupNs() + sendNs(end - sector),
        readNs + sendNs(1));
  }

  private long sendNs(long sectors) {
    return Math.round(sectors * overheads.readSectorNs());
  }

  private long write(Command command, long nowNs) {
    boolean cached = isCacheable(command);
    long startNs = nowNs;
    if (firmware.writeBack() != Firmware.WriteBack.FREE
        && dirty.isDirtyAt(nowNs)
        && !(cached && dirty.isContinuedBy(command.sector))) {
      startNs = dirty.drain(nowNs);
      cached &= firmware.writeBack() != Firmware.WriteBack.SEQUENTIAL;
    }
    long decodedNs =
        startNs + (cached ? overheads.writeHit() : overheads.writeMiss()).ns(afterWrite);
    cache.stopReadAhead(decodedNs);
    cache.written(command.sector, command.end);
    if (cached) {
      decodedNs = dirty.awaitEntry(command.sector, decodedNs);
    }

    long sectors = command.end - command.sector;
    long receivingNs = decodedNs + overheads.writeDataDelayNs() + overheads.transferSetupNs();
    long receivedNs = receivingNs + Math.round(sectors * overheads.writeSectorNs());
    // The head must not overtake the data, or it would lose a turn.
    long readyNs =
        Math.max(
            receivingNs
                + Math.round(
                    Math.max(1, firmware.writeWatermark() * sectors) * overheads.writeSectorNs()),
            receivedNs - Math.round((sectors - 1) * arm.sectorNs(command.place)));
    long seekNs = decodedNs + overheads.writeSeekDelayNs();
    long storedNs =
        cached
            ? dirty.add(command.sector, command.end, seekNs, readyNs)
            : arm.access(
                command.sector, sectors, seekNs, readyNs, true, firmware.zeroLatencyWrites());
    cachedWrites += cached ? 1 : 0;
    afterWrite = true;
    destageFromNs = Math.min(destageFromNs, decodedNs);
    return Math.max(receivedNs, storedNs)
        + (cached ? 0 : overheads.reconnectNs())
        + overheads.writeCompletionNs();
  }

  Map<String, Number> counters() {
    Map<String, Number> counters = new LinkedHashMap<>();
    counters.put("read_hits", readHits);
    counters.put("read_misses", readMisses);
    counters.put("cached_writes", cachedWrites);
    counters.put("destages", dirty.destages());
    arm.addCounters(counters);
    return counters;
  }

  void resetCounters() {
    readHits = 0;
    readMisses = 0;
    cachedWrites = 0;
    dirty.resetCounters();
    arm.resetCounters();
  }

  @Override
  public void saveOrRestore(State state) {
    cache.saveOrRestore(state);
    dirty.saveOrRestore(state);
    afterWrite = state.of(afterWrite);
    destageFromNs = state.of(destageFromNs);
    readHits = state.of(readHits);
    readMisses = state.of(readMisses);
    cachedWrites = state.of(cachedWrites);
  }
}
