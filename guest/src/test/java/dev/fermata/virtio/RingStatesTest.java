package dev.fermata.virtio;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.linux.Descriptor;
import dev.fermata.model.Request;
import dev.fermata.store.RamStore;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Plays a front end, with the specification's numbers. */
class RingStatesTest {
  private static final int SET_FEATURES = 2;
  private static final int SET_MEM_TABLE = 5;
  private static final int SET_VRING_NUM = 8;
  private static final int SET_VRING_ADDR = 9;
  private static final int GET_VRING_BASE = 11;
  private static final int SET_VRING_KICK = 12;
  private static final int SET_VRING_ENABLE = 18;
  private static final int PLAIN = 1;
  private static final int NEED_REPLY = 9;

  private final Arena arena = Arena.ofConfined();
  private final Driver driver = new Driver(new RamStore());
  private final Descriptor.Pair ends = Descriptor.socketPair();
  private final VhostUserBackend backend = new VhostUserBackend(ends.second(), driver.device);
  private final Descriptor file = Descriptor.memoryFile(Driver.MEMORY_BYTES);
  private final MemorySegment memory = file.map(Driver.MEMORY_BYTES, arena);

  RingStatesTest() throws IOException {}

  @BeforeEach
  void start() throws IOException {
    int _ = driver.device.queue(0).stop();
    driver.prepare(BlockCommands.T_IN, 0, 512);
    memory.copyFrom(driver.memory);
    assertThat(shareMemory(Driver.MEMORY_BYTES)).isZero();
    assertThat(ask(SET_VRING_NUM, (long) Driver.RING << 32)).isZero();
    assertThat(ask(SET_VRING_ADDR, 0, Driver.TABLE, Driver.USED, Driver.AVAILABLE, 0)).isZero();
    assertThat(ask(SET_VRING_KICK, 0x100)).isZero();
  }

  @AfterEach
  void close() {
    backend.close();
    ends.first().close();
    file.close();
    arena.close();
  }

  private void send(int type, int flags, long... words) throws IOException {
    ByteBuffer message =
        ByteBuffer.allocateDirect(12 + 8 * words.length).order(ByteOrder.LITTLE_ENDIAN);
    message.putInt(type).putInt(flags).putInt(8 * words.length).asLongBuffer().put(words);
    ends.first()
        .send(
            MemorySegment.ofBuffer(message.clear()),
            type == SET_MEM_TABLE ? List.of(file) : List.of());
    backend.serveMessage();
  }

  private long ask(int type, long... words) throws IOException {
    send(type, NEED_REPLY, words);
    MemorySegment reply = arena.allocate(20);
    assertThat(ends.first().read(reply)).isEqualTo(20);
    return reply.get(JAVA_LONG.withByteAlignment(1), 12);
  }

  private long shareMemory(long bytes) throws IOException {
    return ask(SET_MEM_TABLE, 1, Driver.PHYSICAL, bytes, 0, 0);
  }

  /** Has the driver queue so many in all, and returns how many have been served. */
  private int offer(int count) {
    memory.set(JAVA_SHORT, Driver.AVAILABLE + 2, (short) count);
    driver.device.takeRequests(0, 0, Request.NO_PROCESS);
    assertThat(memory.get(JAVA_SHORT, Driver.USED + 2)).isEqualTo((short) driver.seen.size());
    return driver.seen.size();
  }

  @Test
  void aDisabledOrStoppedRingKeepsItsRequests() throws IOException {
    assertThat(offer(1)).isEqualTo(1);
    ask(SET_VRING_ENABLE, 0);
    assertThat(offer(2)).isEqualTo(1);
    ask(SET_VRING_ENABLE, 1L << 32);
    assertThat(offer(2)).isEqualTo(2);
    assertThat(ask(GET_VRING_BASE, 0)).isEqualTo(2L << 32);
    assertThat(offer(3)).isEqualTo(2);
    ask(SET_VRING_KICK, 0x100);
    assertThat(offer(3)).isEqualTo(3);
  }

  @Test
  void aRunningRingRepeatsNothingAfterANewKickOrMemoryTable() throws IOException {
    assertThat(offer(2)).isEqualTo(2);
    ask(SET_VRING_KICK, 0x100);
    assertThat(offer(3)).isEqualTo(3);
    assertThat(shareMemory(Driver.MEMORY_BYTES)).isZero();
    assertThat(offer(4)).isEqualTo(4);
    assertThat(shareMemory(Driver.USED)).as("a table without the used ring").isNotZero();
    assertThat(offer(5)).isEqualTo(4);
  }

  @Test
  void whatCannotBeHonouredIsRefused() throws IOException {
    assertThat(ask(SET_FEATURES, 1L << 29)).as("event indexes").isNotZero();
    assertThat(ask(SET_FEATURES, 1L << 34)).as("a packed ring").isNotZero();
    assertThatThrownBy(() -> send(SET_FEATURES, PLAIN, 1L << 34)).hasMessageContaining("type 2");
    assertThatThrownBy(() -> ask(SET_VRING_NUM, 8L << 32 | 1)).hasMessageContaining("num-queues=1");
    assertThatThrownBy(() -> send(SET_FEATURES, 2, 0)).hasMessageContaining("version");
  }
}
