package dev.fermata.device.hdd;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LayoutTest {
  private static final int HEADS = 3;
  private static final int PER_TRACK = 10;
  private static final int CYLINDERS = 6;

  /** Hands out physical sectors one by one, as a formatter would. */
  private static List<Long> format(Zone zone) {
    Zone.Sparing sparing = zone.sparing();
    List<Long> data = new ArrayList<>();
    for (long start = 0; start < CYLINDERS * HEADS * PER_TRACK; start += sparing.groupSectors()) {
      List<Long> group =
          new ArrayList<>(LongStream.range(start, start + sparing.groupSectors()).boxed().toList());
      if (sparing.absorbsSlips()) {
        group.removeAll(zone.slips());
      }
      int kept = (int) (sparing.groupSectors() - sparing.spares());
      data.addAll(
          sparing.atFront()
              ? group.subList(group.size() - kept, group.size())
              : group.subList(0, kept));
    }
    data.removeAll(zone.slips());
    return data.stream()
        .skip(zone.reservedSectors())
        .map(sector -> zone.defects().getOrDefault(sector, sector))
        .toList();
  }

  @Property(seed = "1", tries = 500)
  void everySparingSchemeAgreesWithAPlainFormatter(
      @ForAll long seed, @ForAll boolean atFront, @ForAll boolean absorbs) {
    Random random = new Random(seed);
    int group = List.of(10, 30, 60, 180).get(random.nextInt(4));
    int spares = 2 + random.nextInt(3);
    List<Long> slips = new ArrayList<>();
    for (int start = 0; start < 180; start += group) {
      for (int i = random.nextInt(3); i > 0; i--) {
        long among =
            atFront
                ? spares + random.nextInt(group - spares)
                : random.nextInt(absorbs ? group : group - spares);
        slips.add(start + among);
      }
    }
    Zone zone =
        new Zone(
            5,
            CYLINDERS,
            PER_TRACK,
            0,
            0,
            0,
            random.nextInt(12),
            new Zone.Sparing(group, spares, atFront, absorbs, false),
            slips,
            Map.of(random.nextLong(180), 179L));
    Layout layout = new ZonedLayout(HEADS, ZonedLayout.HeadOrder.ASCENDING, List.of(zone));
    List<Long> expected = format(zone);

    assertThat(layout.sectors()).isEqualTo(expected.size());
    Extent extent = new Extent();
    for (int sector = 0; sector < expected.size(); sector++) {
      layout.locate(sector, extent);
      long first = ((extent.cylinder - 5) * HEADS + extent.head) * PER_TRACK + extent.sectorOnTrack;
      assertThat(extent.sectors).isBetween(1, PER_TRACK - extent.sectorOnTrack);
      assertThat(expected.subList(sector, sector + extent.sectors))
          .isEqualTo(LongStream.range(first, first + extent.sectors).boxed().toList());
    }
  }

  private static String place(Layout layout, long sector) {
    Extent extent = new Extent();
    layout.locate(sector, extent);
    return String.format(
        Locale.ROOT,
        "c%d h%d at %.2f for %d",
        extent.cylinder,
        extent.head,
        extent.angle % 1,
        extent.sectors);
  }

  @ParameterizedTest
  @CsvSource({"ASCENDING, 0, 1", "SERPENTINE_BY_ZONE, 0, 1", "SERPENTINE, 2, 1"})
  void skewsAddUpInTheOrderOfFilling(ZonedLayout.HeadOrder order, int firstHead, int middleHead) {
    Layout layout =
        new ZonedLayout(
            HEADS,
            order,
            List.of(
                new Zone(
                    1, 2, PER_TRACK, 0.05, 0.1, 0.3, 0, Zone.Sparing.NONE, List.of(), Map.of())));
    assertThat(place(layout, 2)).isEqualTo("c1 h" + firstHead + " at 0.25 for 8");
    assertThat(place(layout, 40)).isEqualTo("c2 h" + middleHead + " at 0.65 for 10");
    assertThat(place(layout, 30))
        .startsWith(order == ZonedLayout.HeadOrder.SERPENTINE_BY_ZONE ? "c2 h2" : "c2 h0");
  }

  @Test
  void patternsRepeatInwardsAndOutwardsAroundSlipsAndRemaps() {
    PatternLayout.Track track = new PatternLayout.Track(0, 9, 10);
    PatternLayout.Group band =
        new PatternLayout.Group(
            List.of(
                new PatternLayout.Run(0, 0, 0, 10, 1, 0.1, 30, track, 0),
                new PatternLayout.Run(30, 2, 0.5, 10, -1, 0.1, 30, track, 1)));
    PatternLayout.Group root =
        new PatternLayout.Group(List.of(new PatternLayout.Run(0, 0, 0, 60, 3, 0.02, 120, band, 0)));
    Layout layout =
        new PatternLayout(
            root,
            118,
            6,
            new TreeMap<>(Map.of(64L, 2L)),
            List.of(new PatternLayout.Remap(5, 2, 9, 1, 3, 10)));

    assertThat(place(layout, 0)).isEqualTo("c0 h0 at 0.00 for 5");
    assertThat(place(layout, 6)).isEqualTo("c9 h1 at 0.40 for 1");
    assertThat(place(layout, 51)).isEqualTo("c0 h1 at 0.80 for 9");
    assertThat(place(layout, 62)).isEqualTo("c3 h0 at 0.22 for 2");
    assertThat(place(layout, 64)).isEqualTo("c3 h0 at 0.62 for 4");
  }
}
