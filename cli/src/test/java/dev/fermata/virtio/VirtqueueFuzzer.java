package dev.fermata.virtio;

import dev.fermata.fuzz.FuzzTarget;
import dev.fermata.fuzz.Records;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * The input is a guest's memory. It lies in three regions, whose borders cut an indirect table and
 * a buffer, between zones that the device must leave alone.
 */
public final class VirtqueueFuzzer implements FuzzTarget {
  private static final int[] BORDERS = {0, 340, 1000, FuzzedGuest.MEMORY_BYTES};
  private static final int ZONE_BYTES = 4096;

  private final MemorySegment host =
      Arena.ofAuto().allocate(4L * ZONE_BYTES + FuzzedGuest.MEMORY_BYTES);
  private final MemorySegment untouched =
      Arena.ofAuto().allocate(host.byteSize()).fill((byte) 0x55);
  private final List<GuestMemory.Region> regions = new ArrayList<>();
  private final FuzzedGuest guest = new FuzzedGuest();

  public VirtqueueFuzzer() {
    host.copyFrom(untouched);
    for (int i = 1; i < BORDERS.length; i++) {
      long start = BORDERS[i - 1];
      regions.add(
          new GuestMemory.Region(
              start, start, host.asSlice((long) i * ZONE_BYTES + start, BORDERS[i] - start)));
    }
    guest.device.memory.setRegions(regions);
  }

  @Override
  public List<byte[]> seeds(Path scratch) {
    return Stream.of(
            FuzzedGuest.memoryWith(BlockCommands.T_OUT, 1024, 0),
            FuzzedGuest.memoryWith(BlockCommands.T_DISCARD, 16, 0),
            FuzzedGuest.memoryWith(BlockCommands.T_FLUSH, 0, 0),
            FuzzedGuest.memoryWith(BlockCommands.T_GET_ID, 20, Virtqueue.F_WRITE))
        .map(Records::bytesOf)
        .toList();
  }

  @Override
  public void parse(byte[] input, Path scratch) {
    MemorySegment memory = MemorySegment.ofArray(Arrays.copyOf(input, FuzzedGuest.MEMORY_BYTES));
    regions.forEach(region ->
        region.bytes().copyFrom(memory.asSlice(region.physical(), region.bytes().byteSize())));
    boolean _ = guest.device.acknowledge(input.length % 2 == 0 ? guest.device.features() : 0);
    boolean _ =
        guest
            .device
            .queue(0)
            .start(FuzzedGuest.ENTRIES, 0, FuzzedGuest.AVAILABLE, FuzzedGuest.USED, 0);

    guest.serve();

    regions.forEach(region -> region.bytes().fill((byte) 0x55));
    if (host.mismatch(untouched) >= 0 || !guest.device.isIdle()) {
      throw new AssertionError("the device wrote outside the guest's memory, or lost a request");
    }
  }

  @Override
  public int shortRun() {
    return 50_000;
  }
}
