package dev.fermata.device.measured;

import dev.fermata.device.flash.Precondition;
import dev.fermata.device.flash.SampledFtl;
import dev.fermata.model.LastingState;
import dev.fermata.model.Request;
import dev.fermata.model.SeededRandom;
import dev.fermata.model.State;
import dev.fermata.model.Stateful;
import java.util.Map;

/**
 * A drive's write buffer and flash, as a fluid queue. The buffer drains at the full rate while the
 * SLC cache has room, and then at the rate of folding over the cost of garbage collection. The
 * cache empties while the flash is idle.
 */
final class Medium implements Stateful, LastingState {
  /** The time over which its utilisation is averaged. */
  private static final double WINDOW_NS = 5e6;

  /** The mean wait of a read that meets a program or an erase, on the PM9A3 and the 7450 MAX. */
  private static final double COLLISION_NS = 88_000;

  private final MediumSettings settings;
  private final SampledFtl ftl;
  private final SeededRandom random;

  /** When all that the buffer holds will be in the flash. */
  private long drainedNs;

  private long clockNs;
  private double utilization;
  private double cachedBytes;
  private double nsPerByte;
  private boolean isPastCache;
  private double hostBytes;
  private double flashBytes;
  private double pastCacheBytes;

  Medium(MediumSettings settings, long seed) {
    this.settings = settings;
    random = new SeededRandom(seed).split();
    ftl =
        new SampledFtl(
            settings.sizeBytes(), settings.overProvisioning(), settings.precondition(), seed);
    cachedBytes = settings.precondition() == Precondition.STEADY ? settings.cacheBytes() : 0;
    nsPerByte = 1e9 / settings.rate();
  }

  private void moveTo(long nowNs) {
    double spanNs = (double) (nowNs - clockNs);
    double busyNs = Math.clamp((double) (drainedNs - clockNs), 0, spanNs);
    utilization = (utilization * WINDOW_NS + busyNs) / (WINDOW_NS + spanNs);
    if (cachedBytes > 0) {
      cachedBytes = Math.max(0, cachedBytes - (spanNs - busyNs) / foldNsPerByte());
    }
    clockNs = nowNs;
  }

  private double foldNsPerByte() {
    return (1 + MediumSettings.COPY_COST * (ftl.amplification() - 1)) * 1e9 / settings.foldRate();
  }

  long drainedNs() {
    return drainedNs;
  }

  /** Returns when the buffer will have room. */
  long roomNs() {
    return drainedNs - (long) (settings.bufferBytes() * nsPerByte);
  }

  void write(Request request, long nowNs) {
    moveTo(nowNs);
    long page = SampledFtl.PAGE_BYTES;
    double bytes = (double) (Math.ceilDiv(request.lengthBytes(), page) * page);
    isPastCache = cachedBytes + bytes > settings.cacheBytes();
    nsPerByte = isPastCache ? foldNsPerByte() : 1e9 / settings.rate();
    cachedBytes += isPastCache ? 0 : bytes;
    pastCacheBytes += isPastCache ? bytes : 0;
    hostBytes += bytes;
    flashBytes += bytes * ftl.amplification();
    drainedNs = Math.max(drainedNs, nowNs) + Math.round(bytes * nsPerByte);
    ftl.write(request.offsetBytes(), request.lengthBytes());
  }

  void discard(Request request, long nowNs) {
    moveTo(nowNs);
    ftl.trim(request.offsetBytes(), request.lengthBytes());
  }

  /**
   * Returns how long a read waits for a die. It also takes its share of the flash from the writes.
   */
  long read(double demandNs, long nowNs) {
    moveTo(nowNs);
    drainedNs += drainedNs > nowNs ? (long) demandNs : 0;
    return utilization > 0.001 && random.nextDouble() < utilization
        ? (long) (COLLISION_NS * random.nextExponential())
        : 0;
  }

  /** Returns how long a read waits while writes have waited so long for the buffer. */
  long readBehindWritesNs(long writeWaitNs) {
    return settings.readWait().drawNs(writeWaitNs, random);
  }

  Extrapolation readBehindWritesGuess() {
    return settings.readWait().isMeasured() ? Extrapolation.NONE : Extrapolation.SATURATED_READS;
  }

  /** Returns what the present rate rests on. */
  Extrapolation guess() {
    if (!isPastCache) {
      return Extrapolation.NONE;
    }
    return ftl.amplification() > 1 && settings.collectionGuess() != Extrapolation.NONE
        ? settings.collectionGuess()
        : settings.cacheGuess();
  }

  long pastCacheBytes() {
    return (long) pastCacheBytes;
  }

  void addCounters(Map<String, Number> counters) {
    counters.put(MeasuredRemarks.AMPLIFICATION, hostBytes == 0 ? 1 : flashBytes / hostBytes);
    if (settings.foldRate() < settings.rate()) {
      counters.put("slc_cache_bytes", settings.cacheBytes());
      counters.put("slc_used_bytes", Math.round(cachedBytes));
      counters.put(MeasuredRemarks.PAST_CACHE, Math.round(pastCacheBytes));
    }
  }

  void resetCounters() {
    hostBytes = 0;
    flashBytes = 0;
    pastCacheBytes = 0;
  }

  @Override
  public String stateKind() {
    return ftl.stateKind();
  }

  @Override
  public void saveOrRestoreLasting(State state) {
    ftl.saveOrRestore(state);
    cachedBytes = Math.min(state.of(cachedBytes), (double) settings.cacheBytes());
  }

  @Override
  public void saveOrRestore(State state) {
    saveOrRestoreLasting(state);
    random.saveOrRestore(state);
    drainedNs = state.of(drainedNs);
    clockNs = state.of(clockNs);
    utilization = state.of(utilization);
    nsPerByte = state.of(nsPerByte);
    isPastCache = state.of(isPastCache);
    hostBytes = state.of(hostBytes);
    flashBytes = state.of(flashBytes);
    pastCacheBytes = state.of(pastCacheBytes);
  }
}
