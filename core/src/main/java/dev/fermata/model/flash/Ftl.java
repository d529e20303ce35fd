package dev.fermata.model.flash;

import static java.util.Objects.requireNonNull;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A page-mapped flash translation layer: where each logical unit is, and what each superblock
 * holds. It knows nothing of time.
 *
 * <p>A drive that starts full holds unit n at place n, which takes no memory to say.
 */
final class Ftl {
  static final int UNMAPPED = -1;

  enum Precondition {
    /** As bought: nothing is mapped. */
    EMPTY,
    /** Written once from start to end. */
    FULL,
    /** After uniform random writes without end. */
    STEADY
  }

  static final class Superblock {
    final int first;
    int valid;
    int erases;
    boolean closed;
    long closedAt;

    /** The unit at each place; null while each place has the unit of its own number. */
    int @Nullable [] owners;

    Superblock(int first) {
      this.first = first;
    }

    int owner(int offset) {
      return owners == null ? first + offset : owners[offset];
    }
  }

  /** Where the host's writes go, or the collector's. */
  static final class Frontier {
    /** Cold data is likely to stay, so it goes where the flash is most worn. */
    final boolean takesColdData;

    @Nullable Superblock open;
    int next;

    Frontier(boolean takesColdData) {
      this.takesColdData = takesColdData;
    }
  }

  private final Geometry geometry;
  private final int perBlock;
  private PageMap map;
  private final Superblock[] superblocks;
  private final PriorityQueue<Superblock> free =
      new PriorityQueue<>(
          Comparator.<Superblock>comparingInt(block -> block.erases)
              .thenComparingInt(block -> block.first));

  /**
   * For each superblock's worth of logical units: whether an unset entry is unmapped, and if any is
   * set.
   */
  private final BitSet blank = new BitSet();

  private final BitSet touched = new BitSet();
  private long placed;

  Ftl(Geometry geometry, Precondition precondition, SplittableRandom random) {
    this.geometry = geometry;
    perBlock = geometry.superblockUnits();
    map = new PageMap(geometry.logicalUnits());
    superblocks =
        IntStream.range(0, geometry.superblocks())
            .mapToObj(i -> new Superblock(i * perBlock))
            .toArray(Superblock[]::new);
    blank.set(0, superblocks.length, precondition != Precondition.FULL);
    for (Superblock block : superblocks) {
      block.valid =
          precondition == Precondition.FULL
              ? Math.clamp((long) geometry.logicalUnits() - block.first, 0, perBlock)
              : 0;
      block.closed = block.valid > 0;
    }
    if (precondition == Precondition.STEADY) {
      scatter(random);
    }
    Stream.of(superblocks).filter(block -> !block.closed).forEach(free::add);
  }

  /**
   * Lays out the steady state directly. Under uniform writes a superblock's valid share falls by
   * the same factor for each one that is filled after it; the factor is that which makes all the
   * data fit.
   */
  private void scatter(SplittableRandom random) {
    int used = superblocks.length - Geometry.WORKING_SUPERBLOCKS;
    int units = geometry.logicalUnits();
    double low = 0;
    double high = 1;
    for (int step = 0; step < 60; step++) {
      double factor = (low + high) / 2;
      boolean fits = perBlock * (1 - Math.pow(factor, used)) / (1 - factor) >= units;
      high = fits ? factor : high;
      low = fits ? low : factor;
    }
    int[] order = IntStream.range(0, units).toArray();
    map.rebuild(true);
    touched.set(0, superblocks.length);
    int next = 0;
    for (int age = 0; age < used; age++) {
      Superblock block = superblocks[age];
      int[] owners = new int[perBlock];
      int wanted = (int) Math.min(units - next, Math.ceil(perBlock * Math.pow(high, age)));
      for (int offset = 0; offset < perBlock; offset++) {
        owners[offset] = UNMAPPED;
        if (random.nextInt(perBlock - offset) < wanted - block.valid) {
          int pick = random.nextInt(next, units);
          owners[offset] = order[pick];
          order[pick] = order[next++];
          map.put(owners[offset], block.first + offset);
          block.valid++;
        }
      }
      block.owners = owners;
      block.closed = true;
      block.closedAt = -(long) age * perBlock;
    }
  }

  /** Returns the unit's place in the flash, or {@link #UNMAPPED}. */
  int placeOf(int unit) {
    int place = map.get(unit);
    return place != PageMap.UNSET ? place : blank.get(unit / perBlock) ? UNMAPPED : unit;
  }

  boolean isValid(Superblock block, int offset) {
    int unit = block.owner(offset);
    return unit != UNMAPPED
        && unit < geometry.logicalUnits()
        && placeOf(unit) == block.first + offset;
  }

  /** Puts a unit, or padding for {@link #UNMAPPED}, at the frontier, and returns the place. */
  int append(Frontier frontier, int unit) {
    Superblock block = frontier.open;
    if (block == null) {
      block = frontier.takesColdData ? Collections.max(free, free.comparator()) : free.element();
      free.remove(block);
      block.owners = block.owners == null ? new int[perBlock] : block.owners;
      frontier.open = block;
      frontier.next = 0;
    }
    int place = block.first + frontier.next;
    requireNonNull(block.owners)[frontier.next++] = unit;
    if (unit != UNMAPPED) {
      remap(unit, place);
      block.valid++;
    }
    placed++;
    if (frontier.next == perBlock) {
      block.closed = true;
      block.closedAt = placed;
      frontier.open = null;
    }
    return place;
  }

  private void remap(int unit, int place) {
    int old = placeOf(unit);
    if (old != UNMAPPED) {
      superblocks[old / perBlock].valid--;
    }
    if (old != place) {
      map.put(unit, place);
      touched.set(unit / perBlock);
    }
  }

  /** Unmaps the units from {@code first} up to {@code end}. */
  void trim(int first, int end) {
    for (int unit = first; unit < end; unit++) {
      int range = unit / perBlock;
      if (unit % perBlock == 0 && end - unit >= perBlock && !touched.get(range)) {
        superblocks[range].valid -= blank.get(range) ? 0 : perBlock;
        blank.set(range);
        unit += perBlock - 1;
      } else {
        remap(unit, UNMAPPED);
      }
    }
  }

  /** Takes back a superblock that has nothing valid left. */
  void erase(Superblock block) {
    block.erases++;
    block.closed = false;
    free.add(block);
  }

  int freeSuperblocks() {
    return free.size();
  }

  Superblock[] superblocks() {
    return superblocks;
  }

  /** Writes the superblocks and the map. Who owns each place follows from the map. */
  void save(DataOutputStream out) throws IOException {
    out.writeLong(placed);
    for (int i = 0; i < superblocks.length; i++) {
      Superblock block = superblocks[i];
      out.writeInt(block.valid);
      out.writeInt(block.erases);
      out.writeLong(block.closedAt);
      out.writeBoolean(block.closed);
      out.writeBoolean(block.owners != null);
      out.writeBoolean(blank.get(i));
    }
    map.save(out);
  }

  /** The frontiers must be restored next, to take their superblocks off the free list. */
  void restore(DataInputStream in) throws IOException {
    placed = in.readLong();
    for (int i = 0; i < superblocks.length; i++) {
      Superblock block = superblocks[i];
      block.valid = in.readInt();
      block.erases = in.readInt();
      block.closedAt = in.readLong();
      block.closed = in.readBoolean();
      block.owners = in.readBoolean() ? new int[perBlock] : null;
      if (block.owners != null) {
        Arrays.fill(block.owners, UNMAPPED);
      }
      blank.set(i, in.readBoolean());
    }
    map = new PageMap(geometry.logicalUnits());
    touched.clear();
    map.restore(
        in,
        (unit, place) -> {
          touched.set(unit / perBlock);
          int[] owners = place == UNMAPPED ? null : superblocks[place / perBlock].owners;
          if (owners != null) {
            owners[place % perBlock] = unit;
          }
        });
    // A unit that has been moved back to the place of its own number may have no entry.
    for (Superblock block : superblocks) {
      for (int offset = 0; block.owners != null && offset < perBlock; offset++) {
        int unit = block.first + offset;
        if (block.owners[offset] == UNMAPPED
            && unit < geometry.logicalUnits()
            && placeOf(unit) == unit) {
          block.owners[offset] = unit;
        }
      }
    }
    free.clear();
    Stream.of(superblocks).filter(block -> !block.closed).forEach(free::add);
  }

  void save(Frontier frontier, DataOutputStream out) throws IOException {
    saveChoice(frontier.open, out);
    out.writeInt(frontier.next);
  }

  void restore(Frontier frontier, DataInputStream in) throws IOException {
    frontier.open = restoreChoice(in);
    frontier.next = in.readInt();
    free.remove(frontier.open);
  }

  void saveChoice(@Nullable Superblock block, DataOutputStream out) throws IOException {
    out.writeInt(block == null ? -1 : block.first / perBlock);
  }

  @Nullable Superblock restoreChoice(DataInputStream in) throws IOException {
    int index = in.readInt();
    return index < 0 ? null : superblocks[index];
  }

  /** Returns the units that have been placed since it was closed. */
  long ageOf(Superblock block) {
    return placed - block.closedAt;
  }
}
