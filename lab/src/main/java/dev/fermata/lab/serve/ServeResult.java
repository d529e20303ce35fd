package dev.fermata.lab.serve;

import dev.fermata.config.Words;
import dev.fermata.disk.DiskResult;
import dev.fermata.disk.realtime.PacedDisk;
import dev.fermata.lab.Installation;
import dev.fermata.lab.report.DiskReport;
import dev.fermata.lab.report.Page;
import dev.fermata.lab.report.Result;
import dev.fermata.lab.summary.DiskSummary;
import dev.fermata.lab.summary.ServeSummary;
import dev.fermata.lab.summary.Totals;
import java.util.List;
import java.util.Locale;

/** The results of serving in real time, with Griffin's error metrics. */
public record ServeResult(
    String protocol,
    boolean hostSync,
    long skewNs,
    long wallNs,
    List<PacedDisk> disks,
    List<String> warnings)
    implements Result {

  @Override
  public ServeSummary summary() {
    return new ServeSummary(
        Totals.withoutGuest(/* virtualNs= */ wallNs, wallNs, 0, 0),
        warnings,
        Installation.version(),
        new ServeSummary.Serve(
            protocol,
            hostSync,
            skewNs / 1e3,
            disks.stream().map(ServeResult::punctuality).toList()),
        disks.stream().map(ServeResult::resultOf).map(DiskSummary::of).toList());
  }

  private static ServeSummary.Punctuality punctuality(PacedDisk disk) {
    return new ServeSummary.Punctuality(
        disk.lookAheadNs() / 1e3,
        errorPercent(disk),
        disk.rmsErrorNs() / 1e3,
        disk.demeritNs() / 1e3,
        disk.postponed(),
        disk.outrunsHost(),
        disk.syncs(),
        disk.meanSyncWaitNs() / 1e3);
  }

  static DiskResult resultOf(PacedDisk disk) {
    return new DiskResult(disk.device(), disk.recorder(), disk.counters());
  }

  private static double errorPercent(PacedDisk disk) {
    return 100
        * disk.recorder().deliveryError().meanNs()
        / Math.max(1, disk.recorder().response().meanNs());
  }

  @Override
  public Page toPage() {
    List<DiskResult> summaries = disks.stream().map(ServeResult::resultOf).toList();
    long requests = disks.stream().mapToLong(disk -> disk.recorder().requests()).sum();
    Page page =
        new Page(
            "serve",
            String.format(
                Locale.ROOT,
                "%s in %s, answered within %.2f%% of the model's time on average",
                Words.count(requests, "request", "requests"),
                Words.time(wallNs),
                disks.stream().mapToDouble(ServeResult::errorPercent).max().orElse(0)));
    page.text("Served over " + protocol + ", with a skew of " + Words.time(skewNs) + ".");
    page.doubts(warnings);
    page.subheading("Where the time went").shares(DiskReport.busyAndIdle(summaries, wallNs));
    DiskReport.addAll(page, summaries, disk -> "Disk " + disk, wallNs);
    return page;
  }

  @Override
  public String toText() {
    StringBuilder text = new StringBuilder("Served for " + Words.time(wallNs) + "\n");
    for (int i = 0; i < disks.size(); i++) {
      PacedDisk disk = disks.get(i);
      text.append(DiskReport.toText("disk " + i, resultOf(disk)));
      if (disk.outrunsHost()) {
        text.append("      ").append(tooFast(disk)).append('\n');
      } else if (disk.recorder().requests() > 0) {
        text.append(
            String.format(
                Locale.ROOT,
                "      answers were late by %s on average (%.2f%%); demerit %s\n",
                Words.time(Math.round(disk.recorder().deliveryError().meanNs())),
                errorPercent(disk),
                Words.time(Math.round(disk.demeritNs()))));
      }
    }
    return text.toString();
  }

  static String tooFast(PacedDisk disk) {
    if (disk.isLateForSyncs()) {
      return "%s is faster than this host's disk can sync: its answers take %s, and are %s late on average, %s of that for syncs; give --no-host-sync if flushed data need not survive a crash of the host"
          .formatted(
              disk.device().spec(),
              Words.time(Math.round(disk.recorder().response().meanNs())),
              Words.time(Math.round(disk.recorder().deliveryError().meanNs())),
              Words.time(Math.round(disk.meanSyncWaitNs())));
    }
    return "%s is faster than this host can serve: its answers take %s, and are %s late on average; use 'fermata run', whose clock waits, or a lower speed"
        .formatted(
            disk.device().spec(),
            Words.time(Math.round(disk.recorder().response().meanNs())),
            Words.time(Math.round(disk.recorder().deliveryError().meanNs())));
  }
}
