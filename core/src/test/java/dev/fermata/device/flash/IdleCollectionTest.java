package dev.fermata.device.flash;

import static dev.fermata.device.flash.Host.MIB;
import static dev.fermata.device.flash.Host.MS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.fermata.model.DeviceModel;
import dev.fermata.model.Operation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IdleCollectionTest {
  /** Its spare flash is 512 MiB, in superblocks of 4 MiB. */
  private static final String STEADY = "nvme-ssd,size=4GiB,precondition=steady,write-buffer=4MiB";

  @Test
  void aRestFreesAQuarterOfTheSpareFlashForTheNextBurst() {
    Host idle = new Host(STEADY + ",idle-gc=true");
    Host plain = new Host(STEADY);
    idle.rest(10_000 * MS);
    plain.rest(10_000 * MS);
    assertThat(idle.counter("idle_gc_freed_bytes") / MIB).isCloseTo(128, within(8.0));
    assertThat(idle.model.nextEventNs()).isEqualTo(DeviceModel.NEVER);
    assertThat(plain.counter("erases")).isZero();

    idle.model.resetCounters();
    double slow = plain.writeAtRandom(120 * MIB);
    assertThat(idle.writeAtRandom(120 * MIB))
        .as("64 dies, each with 64 KiB in 2.7 ms")
        .isCloseTo(1553, within(80.0))
        .isGreaterThan(4 * slow);
    assertThat(idle.counter("erases")).isZero();
    assertThat(idle.writeAtRandom(120 * MIB)).as("once that is used up").isLessThan(1.5 * slow);
  }

  @Test
  void itStartsAfterTheDelayAndARequestStopsIt() {
    Host host = new Host(STEADY + ",idle-gc=true,idle-delay=1s");
    host.rest(999 * MS);
    assertThat(host.counter("idle_gc_moved_bytes")).isZero();
    host.rest(50 * MS);
    host.perform(Operation.READ, 0, 4096);
    double moved = host.counter("idle_gc_moved_bytes");
    assertThat(moved).as("at most 1,553 MB/s, and the dies' queues").isBetween(20e6, 85e6);
    host.rest(999 * MS);
    assertThat(host.counter("idle_gc_moved_bytes")).isEqualTo(moved);
    host.rest(50 * MS);
    assertThat(host.counter("idle_gc_moved_bytes")).isGreaterThan(moved);
  }

  @Test
  void aDriveWithFreeSpaceHasNothingToDo() {
    Host host = new Host("nvme-ssd,idle-gc=true");
    host.writeAtRandom(16 * MIB);
    host.rest(1000 * MS);
    assertThat(host.counter("erases")).isZero();
    assertThat(host.model.nextEventNs()).isEqualTo(DeviceModel.NEVER);
  }

  /** The smallest drives cannot free as much as is asked. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "size=16MiB,over-provisioning=0.01",
        "size=4MiB,gc=cost-benefit,wear-gap=1,slc-cache=2MiB",
        "size=16MiB,channels=1,dies-per-channel=2,planes=1,wear-gap=1,precondition=steady",
        "size=16MiB,channels=1,dies-per-channel=1,slc-cache=64KiB,idle-delay=0s"
      })
  void itComesToAnEndAndNeverLeavesTheHostWithoutSpace(String keys) {
    Host host = new Host("sata-ssd,idle-gc=true,idle-gc-share=0.9," + keys);
    for (int round = 0; round < 60; round++) {
      host.writeAtRandom((1 + round % 5) * MIB);
      host.perform(Operation.FLUSH, 0, 0);
      host.rest(round * MS + 30 * MS);
    }
    host.rest(100_000 * MS);
    assertThat(host.counter("idle_gc_freed_bytes")).isPositive();
    assertThat(host.model.nextEventNs()).isEqualTo(DeviceModel.NEVER);
  }
}
