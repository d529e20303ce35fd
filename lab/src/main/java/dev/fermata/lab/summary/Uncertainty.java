package dev.fermata.lab.summary;

import dev.fermata.config.Words;
import dev.fermata.disk.DiskResult;
import dev.fermata.model.blueprint.Guess;
import java.math.BigDecimal;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * How far a result's time may be off, nine times in ten. The errors of the clock and of the devices
 * are independent, so they add as squares.
 *
 * @param larger {@code clock} or {@code device}
 * @param deviceCause what most of the devices' error comes from, if they have any
 * @param deviceRemedy the measurement that would narrow it
 * @param share of the time in which a CPU or a disk was at work. It holds for a rate or a latency
 *     too
 * @param deviceShare of the devices' own times
 */
public record Uncertainty(
    BigDecimal seconds,
    BigDecimal clockSeconds,
    BigDecimal deviceSeconds,
    String larger,
    @Nullable String deviceCause,
    @Nullable String deviceRemedy,
    double share,
    double deviceShare) {
  /**
   * Works it out from the clock's own estimate.
   *
   * @param diskNs the part of the time that depends on the disks, which share it by how busy each
   *     was
   * @param workNs the time that was not idle
   */
  public static Uncertainty of(long clockNs, long diskNs, long workNs, List<DiskResult> disks) {
    double busy = disks.stream().mapToDouble(disk -> disk.recorder().utilization()).sum();
    List<Guess> guesses =
        disks.stream()
            .filter(disk -> disk.recorder().utilization() > 0)
            .flatMap(disk ->
                disk.guesses().stream()
                    .map(guess -> guess.times(disk.recorder().utilization() / busy)))
            .filter(guess -> guess.weight() > 0)
            .toList();
    double weight = guesses.stream().mapToDouble(Guess::weight).sum();
    long deviceNs = Math.round(diskNs * weight);
    Optional<Guess> most = guesses.stream().max(Comparator.comparingDouble(Guess::weight));
    double bothNs = Math.hypot((double) clockNs, (double) deviceNs);
    return new Uncertainty(
        Totals.seconds(Math.round(bothNs)),
        Totals.seconds(clockNs),
        Totals.seconds(deviceNs),
        deviceNs > clockNs ? "device" : "clock",
        most.map(Guess::what).orElse(null),
        most.map(Guess::remedy).orElse(null),
        workNs == 0 ? 0 : bothNs / workNs,
        weight);
  }

  /** Returns it for a run of which only this part could have been longer or shorter. */
  public Uncertainty ofPart(double part) {
    UnaryOperator<BigDecimal> scaled =
        time -> Totals.seconds(Math.round(1e9 * part * time.doubleValue()));
    return new Uncertainty(
        scaled.apply(seconds),
        scaled.apply(clockSeconds),
        scaled.apply(deviceSeconds),
        larger,
        deviceCause,
        deviceRemedy,
        share,
        deviceShare);
  }

  /** Returns such as {@code 5.01 s ±0.3%}. */
  public String timeWithMargin(long virtualNs) {
    return Words.time(virtualNs) + " " + margin(seconds, virtualNs);
  }

  private static String margin(BigDecimal seconds, long virtualNs) {
    return Words.margin(virtualNs == 0 ? 0 : 1e9 * seconds.doubleValue() / virtualNs);
  }

  /** Says which part is the larger and what would narrow it, unless the devices add nothing. */
  public Optional<String> describe(long virtualNs) {
    if (deviceSeconds.signum() == 0) {
      return Optional.empty();
    }
    String device = margin(deviceSeconds, virtualNs) + " from the device";
    String clock = margin(clockSeconds, virtualNs) + " from the clock";
    return Optional.of(
        larger.equals("clock")
            ? clock + ", and " + device
            : "%s, mostly for %s%s; to narrow it, %s"
                .formatted(
                    device,
                    deviceCause,
                    clockSeconds.signum() > 0 ? ", and " + clock : "",
                    deviceRemedy));
  }
}
