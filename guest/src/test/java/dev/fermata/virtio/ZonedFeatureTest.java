package dev.fermata.virtio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.device.Device;
import dev.fermata.disk.Disk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The numbers are the specification's. A zone has 2,048 sectors, of which 16 can be written. */
class ZonedFeatureTest {
  private static final int OUT = 1;
  private static final int APPEND = 15;
  private static final int REPORT = 16;
  private static final int OPEN = 18;
  private static final int CLOSE = 20;
  private static final int FINISH = 22;
  private static final int RESET = 24;
  private static final int RESET_ALL = 26;
  private static final int REPLY = 0x2800;

  private Driver driver;

  @BeforeEach
  void open() throws IOException {
    Device device =
        Device.parse(
            "fixed,store=ram,size=5MiB,block-size=4KiB,layers=zoned,zoned-size=1MiB,zoned-capacity=8KiB,zoned-max-open=1,zoned-max-active=2");
    driver = new Driver(device.traits(), Disk.open(0, device, Disk.Site.QUIET).store());
  }

  /** Sends so many bytes, and offers room for so many before the status. */
  private int send(int type, long sector, int outBytes, int inBytes) {
    driver.prepare(type, sector, outBytes);
    driver.describe(
        Driver.TABLE, 0, Driver.HEADER, 16, Driver.NEXT, outBytes > 0 ? 1 : inBytes > 0 ? 3 : 2);
    driver.describe(Driver.TABLE, 1, Driver.DATA, outBytes, Driver.NEXT, inBytes > 0 ? 3 : 2);
    driver.describe(Driver.TABLE, 3, REPLY, inBytes, Driver.NEXT | Driver.WRITE, 2);
    return driver.kick();
  }

  private long replyAt(int offset) {
    return driver.memory.get(JAVA_LONG, REPLY + offset);
  }

  /** Returns a zone's capacity, start, pointer, type and state. */
  private List<Long> reportOn(long sector) {
    assertThat(send(REPORT, sector, 0, 128)).isZero();
    assertThat(replyAt(0)).isEqualTo(1);
    return List.of(
        replyAt(64),
        replyAt(72),
        replyAt(80),
        (long) driver.memory.get(JAVA_BYTE, REPLY + 88),
        (long) driver.memory.get(JAVA_BYTE, REPLY + 89));
  }

  @Test
  void itOffersZonesInPlaceOfDiscards() {
    assertThat(driver.device.features() & (1 << 17 | 1 << 13)).isEqualTo(1 << 17);
    ByteBuffer config = ByteBuffer.wrap(driver.device.config()).order(ByteOrder.LITTLE_ENDIAN);
    assertThat(config.getLong(0)).isEqualTo(5 * 2048);
    assertThat(List.of(72, 76, 80, 84, 88, 92).stream().map(config::getInt))
        .containsExactly(2048, 1, 2, 16, 4096, 1);
  }

  @Test
  void eachRefusalHasItsStatus() {
    assertThat(send(OUT, 2048 + 8, 4096, 0)).as("not at the pointer").isEqualTo(4);
    assertThat(send(RESET, 0, 0, 0)).as("conventional").isEqualTo(3);
    assertThat(send(RESET, 2049, 0, 0)).as("not a zone's start").isEqualTo(3);
    assertThat(send(REPORT, 5 * 2048, 0, 128)).as("beyond the disk").isEqualTo(3);
    assertThat(send(OUT, 2048, 4096, 0) + send(OPEN, 4096, 0, 0)).isZero();
    assertThat(send(OUT, 2048 + 8, 4096, 0)).as("too many open").isEqualTo(5);
    assertThat(send(OUT, 6144, 4096, 0)).as("too many active").isEqualTo(6);
    assertThat(send(17, 0, 0, 0)).as("no such command").isEqualTo(2);
  }

  @Test
  void anAppendAnswersWithItsPlaceAndReportsFollowTheCommands() {
    assertThat(reportOn(100)).containsExactly(2048L, 0L, 2048L, 1L, 0L);
    assertThat(send(APPEND, 4096, 4096, 8)).isZero();
    assertThat(reportOn(5000)).containsExactly(16L, 4096L, 4104L, 2L, 2L);
    assertThat(send(CLOSE, 4096, 0, 0)).isZero();
    assertThat(reportOn(4096)).endsWith(4104L, 2L, 4L);
    assertThat(send(APPEND, 4096, 4096, 15)).isZero();
    assertThat(replyAt(0)).isEqualTo(4104);
    assertThat(send(FINISH, 8192, 0, 0)).isZero();
    assertThat(reportOn(8192)).endsWith(14L);
    assertThat(send(RESET_ALL, 0, 0, 0)).isZero();
    assertThat(reportOn(4096)).endsWith(4096L, 2L, 1L);
    assertThat(send(REPORT, 6144, 0, 1024)).isZero();
    assertThat(replyAt(0)).as("zones to the end").isEqualTo(2);
  }

  @Test
  void aDriverThatKnowsNoZonesGetsPlainErrors() {
    assertThat(driver.device.acknowledge(driver.device.features() & ~(1 << 17))).isTrue();
    assertThat(send(OUT, 2048 + 8, 4096, 0)).isEqualTo(1);
    assertThat(send(REPORT, 0, 0, 128)).isEqualTo(2);
  }
}
