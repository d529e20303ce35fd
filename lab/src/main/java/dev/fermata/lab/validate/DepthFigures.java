package dev.fermata.lab.validate;

import dev.fermata.lab.validate.PublishedFigure.Metric;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The rates that were published for today's drives, as {@code DEPTH=IOPS}, followed by the depths
 * that went into the device's file. NOTICE names their sources.
 */
final class DepthFigures {
  private static final String PRO = "samsung-980pro";
  private static final String PM883 = "samsung-pm883";
  private static final String OPTANE = "optane-p4800x";
  private static final String ZN540 = "wd-zn540";

  /** Writes stay within one zone. */
  private static final int MOST_KIB = 1 << 20;

  private static final int MOST_REQUESTS = 50_000;

  static final List<PublishedFigure> ALL =
      Stream.of(
              reads(
                  PRO,
                  "SPDK",
                  4,
                  "1=16580 2=32930 8=125400 16=233600 128=735600 256=783300",
                  1,
                  256),
              reads(PRO, "io_uring", 4, "1=14480 2=29290 8=115900 16=217700 128=730800", 1),
              reads(PRO, "", 8, "4=35540 16=100300 64=256600 256=297600"),
              reads(PRO, "", 16, "4=32280 16=83250 64=135000 256=135000"),
              reads(PRO, "", 32, "4=26130 16=54970 64=63520 256=63520"),
              reads(PRO, "", 64, "4=20830 16=32170 64=32360 256=32350"),
              reads(PM883, "", 4, "1=6389 2=11630 16=45390 32=45400", 1, 16),
              randomWrites(PM883, "", 4, "1=19810 4=61380 16=62880 32=62870", 1),
              reads(OPTANE, "", 4, "1=80400 4=301000 10=591000", 1, 10),
              reads(OPTANE, "", 8, "16=292000"),
              randomWrites(OPTANE, "", 4, "10=401000", 10),
              reads(ZN540, "", 4, "1=13700 2=27000 8=98610 32=274100 128=424500", 1),
              reads(ZN540, "", 8, "2=23250 8=83320 32=221100 128=295000"),
              reads(ZN540, "", 16, "2=19190 8=66770 32=160100 128=160400"),
              writes(ZN540, "", 4, "1=85150 2=141600 8=185900", 1, 2),
              writes(ZN540, "", 8, "2=145100 8=146900"),
              writes(ZN540, "", 16, "2=72950 8=73770"),
              writes(ZN540, "", 64, "1=18290 4=18460"),
              appends(ZN540, "", 4, "1=65680 2=111700 64=132100", 1, 64),
              appends(ZN540, "", 8, "1=69050 2=114900 64=146600"),
              appends(ZN540, "", 16, "1=48260 2=73360 64=73360"),
              appends(ZN540, "", 64, "1=18340 2=18330 64=18340"),
              reads("ebs-gp3", "", 4, "32=3000", 32),
              reads("ebs-gp3", "", 256, "32=500", 32),
              reads("ebs-gp2", "", 4, "32=3000", 32),
              reads("ebs-gp2,credits=0", "no credits", 4, "32=300", 32))
          .flatMap(List::stream)
          .toList();

  private DepthFigures() {}

  private static List<PublishedFigure> reads(
      String device, String how, int kib, String rates, int... fitted) {
    return series(device, "read", how, "random-read-small", kib, rates, fitted);
  }

  private static List<PublishedFigure> randomWrites(
      String device, String how, int kib, String rates, int... fitted) {
    return series(device, "write", how, "random-write-small", kib, rates, fitted);
  }

  private static List<PublishedFigure> writes(
      String device, String how, int kib, String rates, int... fitted) {
    return series(device, "write", how, "random-write-small,sequential=1", kib, rates, fitted);
  }

  private static List<PublishedFigure> appends(
      String device, String how, int kib, String rates, int... fitted) {
    return series(
        device, "append", how, "random-write-small,sequential=1,append=true", kib, rates, fitted);
  }

  private static List<PublishedFigure> series(
      String device, String what, String how, String load, int kib, String rates, int[] fitted) {
    return Stream.of(rates.split(" ", -1))
        .map(rate -> {
          int depth = Integer.parseInt(rate.substring(0, rate.indexOf('=')));
          return new PublishedFigure(
              device,
              "%d KiB %s, depth %d%s".formatted(kib, what, depth, how.isEmpty() ? "" : ", " + how),
              "%s,length=%dKiB,requests=%d"
                  .formatted(load, kib, Math.min(MOST_REQUESTS, MOST_KIB / kib)),
              depth,
              Metric.IOPS,
              Double.parseDouble(rate.substring(rate.indexOf('=') + 1)),
              IntStream.of(fitted).anyMatch(known -> known == depth));
        })
        .toList();
  }
}
