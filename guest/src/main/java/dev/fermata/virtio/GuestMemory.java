package dev.fermata.virtio;

import java.lang.foreign.MemorySegment;
import java.util.List;

/** The parts of the guest's memory that are mapped here. No address from the guest is trusted. */
final class GuestMemory {
  /** The result for a range that does not lie inside one region. */
  static final long INVALID = 0;

  /**
   * One mapped range.
   *
   * @param physical where it starts for the guest's driver, in descriptors
   * @param user where it starts in the front end's process, in ring addresses
   */
  record Region(long physical, long user, MemorySegment bytes) {}

  private Region[] regions = {};
  private LazyMemory lazy = LazyMemory.WHOLE;

  /** Takes what fills the one region, whose offsets are its own. */
  void fillFrom(LazyMemory source) {
    lazy = source;
  }

  /** Returns the guest-physical address of a byte that is mapped here, or -1. */
  long toPhysical(long address) {
    for (Region region : regions) {
      long offset = address - region.bytes().address();
      if (offset >= 0 && offset < region.bytes().byteSize()) {
        return region.physical() + offset;
      }
    }
    return -1;
  }

  List<Region> regions() {
    return List.of(regions);
  }

  void setRegions(List<Region> replacements) {
    regions = replacements.toArray(new Region[0]);
  }

  /** Returns where a guest-physical range is in this process. */
  long fromPhysical(long address, long lengthBytes) {
    return translate(address, lengthBytes, true);
  }

  long fromUser(long address, long lengthBytes) {
    return translate(address, lengthBytes, false);
  }

  private long translate(long address, long lengthBytes, boolean physical) {
    for (Region region : regions) {
      long offset = address - (physical ? region.physical() : region.user());
      if (offset >= 0 && offset <= region.bytes().byteSize() - lengthBytes) {
        lazy.fetch(offset, lengthBytes);
        return region.bytes().address() + offset;
      }
    }
    return INVALID;
  }

  /**
   * Appends a guest-physical range, which may run on from one region into the next. Returns false
   * if part of it is in none.
   */
  boolean gather(long address, long lengthBytes, Buffers into) {
    for (long done = 0; done < lengthBytes; ) {
      long step = gatherFromOneRegion(address + done, lengthBytes - done, into);
      if (step == 0) {
        return false;
      }
      done += step;
    }
    return true;
  }

  private long gatherFromOneRegion(long address, long mostBytes, Buffers into) {
    for (Region region : regions) {
      long offset = address - region.physical();
      if (offset >= 0 && offset < region.bytes().byteSize()) {
        long step = Math.min(mostBytes, region.bytes().byteSize() - offset);
        lazy.fetch(offset, step);
        into.add(region.bytes().address() + offset, step);
        return step;
      }
    }
    return 0;
  }
}
