package dev.fermata.device.cloud;

import dev.fermata.config.Key;
import dev.fermata.config.Quantity;
import dev.fermata.config.Settings;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;
import dev.fermata.model.blueprint.Blueprint;
import dev.fermata.model.blueprint.Traits;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * What an EBS volume may do, by AWS's documentation of 2023.
 *
 * @param iops the rate at which it earns credits
 * @param burstIops the rate at which it may spend them
 * @param latencyIsGiven whether the user has set it, since there is no measurement
 */
public record VolumeLimits(
    double iops,
    double burstIops,
    double credits,
    double mostCredits,
    long bytesPerSecond,
    long latencyNs,
    boolean latencyIsGiven) {
  private enum Type {
    GP2,
    GP3
  }

  private static final long MIB = 1 << 20;
  private static final long GIB = 1 << 30;
  private static final long BASE_IOPS = 3000;
  private static final long MOST_IOPS = 16_000;
  private static final long BUCKET = 5_400_000;
  private static final long CHOSEN_LATENCY_NS = 600_000;

  private static final ValueType<Long> RATE = Quantity.BANDWIDTH.between("1MiB/s", "1000GiB/s");
  private static final Key<Type> TYPE =
      new Key<>("volume-type", ValueTypes.choice("volume type", Type.class), "gp2 or gp3");
  private static final Key<Long> IOPS =
      new Key<>(
          "iops", ValueTypes.wholeNumber(1, 100_000_000), "requests of up to 256KiB a second");
  private static final Key<Long> THROUGHPUT =
      new Key<>("throughput", RATE, "the most bytes a second");
  private static final Key<Long> CREDITS =
      new Key<>("credits", ValueTypes.wholeNumber(0, BUCKET), "in the bucket at the start");
  private static final Key<Long> LATENCY =
      new Key<>(
          "latency",
          Quantity.DURATION.between("0s", "1h"),
          "of a request that is not held back; unset, 600us, which is a guess");

  public static Blueprint read(Settings settings) {
    Traits traits = Traits.read(settings, 100 * GIB);
    long gib = Math.ceilDiv(traits.sizeBytes(), GIB);
    Optional<Long> latencyNs = settings.find(LATENCY);
    boolean bursts = settings.get(TYPE, Type.GP3) == Type.GP2;
    long iops = bursts ? Math.clamp(3 * gib, 100, MOST_IOPS) : settings.get(IOPS, BASE_IOPS);
    if (bursts && settings.has(IOPS.name())) {
      throw settings.invalid(IOPS, "gp2 has 3 for each GiB; change size, or use ebs-gp3");
    }
    long bytesPerSecond = settings.get(THROUGHPUT, (!bursts ? 125 : gib <= 170 ? 128 : 250) * MIB);
    VolumeLimits limits =
        new VolumeLimits(
            (double) iops,
            (double) (bursts ? Math.max(iops, BASE_IOPS) : iops),
            (double) (bursts ? settings.get(CREDITS, BUCKET) : 0),
            (double) (bursts ? BUCKET : 0),
            bytesPerSecond,
            latencyNs.orElse(CHOSEN_LATENCY_NS),
            latencyNs.isPresent());
    return new Blueprint(
        traits, () -> new Volume(limits), notOnOffer(bursts, iops, bytesPerSecond));
  }

  private static List<String> notOnOffer(boolean bursts, long iops, long bytesPerSecond) {
    List<String> warnings = new ArrayList<>();
    if (!bursts && (iops < BASE_IOPS || iops > MOST_IOPS)) {
      warnings.add("in 2023 gp3 had 3,000 to 16,000 IOPS; check that you can buy this volume");
    }
    if (bytesPerSecond < (bursts ? 128 : 125) * MIB
        || bytesPerSecond > (bursts ? 250 : 1000) * MIB) {
      warnings.add(
          "in 2023 %s MiB/s; check that you can buy this volume"
              .formatted(bursts ? "gp2 had 128 to 250" : "gp3 had 125 to 1,000"));
    }
    return warnings;
  }
}
