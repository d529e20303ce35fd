package dev.fermata.lab.report;

import dev.fermata.config.Words;
import dev.fermata.disk.DiskResult;
import dev.fermata.result.DiskRecorder;
import dev.fermata.result.Distribution;
import dev.fermata.result.LatencySeries;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;

/** The latency of requests or of syncs, for a terminal and for a report. */
public final class LatencyReport {
  private LatencyReport() {}

  public static String toText(Distribution times) {
    return "mean %s, median %s, p99 %s, max %s"
        .formatted(
            Words.time(Math.round(times.meanNs())),
            Words.time(times.percentileNs(50)),
            Words.time(times.percentileNs(99)),
            Words.time(times.maxNs()));
  }

  public static void addSyncs(
      Page page, Distribution times, LatencySeries series, List<DiskResult> disks) {
    page.heading("Syncs")
        .facts(
            "Calls of fsync and fdatasync", Words.number((double) times.count()),
            "Mean", Words.time(Math.round(times.meanNs())),
            "Median", Words.time(times.percentileNs(50)),
            "99th percentile", Words.time(times.percentileNs(99)),
            "Longest", Words.time(times.maxNs()));
    if (times.count() > 1) {
      page.charts(
          List.of(
              distribution("Sync times", "syncs", times),
              overTime(
                  "Sync time over time",
                  series,
                  disks.stream().map(DiskResult::recorder).toList())));
    }
  }

  static Chart distribution(String title, String what, Distribution times) {
    return new Chart(
        title,
        Chart.Axis.log("time taken", "s"),
        Chart.Axis.linear("", "%"),
        List.of(
            Chart.distribution(
                what + " at least this quick", percent -> (double) times.percentileNs(percent))));
  }

  /** Marks these disks' faults and cliffs. */
  static Chart overTime(String title, LatencySeries series, List<DiskRecorder> disks) {
    List<LatencySeries.Bin> bins = series.bins();
    return new Chart(
        title,
        Chart.Axis.linear("time", "s"),
        Chart.Axis.fitting(
            "",
            "s",
            bins.stream().flatMapToDouble(bin -> DoubleStream.of(bin.meanNs(), bin.maxNs()))),
        List.of(
            line("mean", bins, LatencySeries.Bin::meanNs),
            line("longest", bins, LatencySeries.Bin::maxNs)),
        disks.stream()
            .flatMap(disk -> disk.episodes().list().stream())
            .map(one -> new Chart.Band(one.name(), one.fromNs() / 1e9, one.toNs() / 1e9))
            .toList());
  }

  private static Chart.Series line(
      String name, List<LatencySeries.Bin> bins, ToDoubleFunction<LatencySeries.Bin> ns) {
    return new Chart.Series(
        name,
        bins.size() > 1 ? Chart.Style.LINE : Chart.Style.MEASURED,
        bins.stream()
            .map(bin -> new Chart.Point(bin.middleNs() / 1e9, ns.applyAsDouble(bin) / 1e9))
            .toList());
  }
}
