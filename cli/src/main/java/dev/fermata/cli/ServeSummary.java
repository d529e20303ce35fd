package dev.fermata.cli;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fermata.lab.report.Page;
import dev.fermata.lab.report.Words;
import dev.fermata.realtime.PacedDisk;
import java.io.IOException;
import java.util.List;
import java.util.Locale;

/** The results of serving in real time, with Griffin's error metrics. */
record ServeSummary(
    String protocol, boolean hostSync, long skewNs, long wallNs, List<PacedDisk> disks) {
  void writeJson(JsonGenerator json) throws IOException {
    Totals.withoutGuest(/* virtualNs= */ wallNs, wallNs, 0, 0).writeJson(json);
    json.writeStringField("fermata_version", Fermata.version());
    json.writeObjectFieldStart("serve");
    json.writeStringField("protocol", protocol);
    json.writeBooleanField("host_sync", hostSync);
    json.writeNumberField("skew_us", skewNs / 1e3);
    json.writeArrayFieldStart("disks");
    for (PacedDisk disk : disks) {
      json.writeStartObject();
      json.writeNumberField("look_ahead_us", disk.lookAheadNs() / 1e3);
      json.writeNumberField("mean_error_percent", errorPercent(disk));
      json.writeNumberField("rms_error_us", disk.rmsErrorNs() / 1e3);
      json.writeNumberField("demerit_us", disk.demeritNs() / 1e3);
      json.writeNumberField("postponed_arrivals", disk.postponed());
      json.writeBooleanField("too_fast", disk.outrunsHost());
      json.writeBooleanField("durable", disk.syncs());
      json.writeNumberField("sync_wait_us", disk.meanSyncWaitNs() / 1e3);
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeEndObject();
    json.writeArrayFieldStart("disks");
    for (PacedDisk disk : disks) {
      summarize(disk).writeJson(json);
    }
    json.writeEndArray();
  }

  private static DiskSummary summarize(PacedDisk disk) {
    return new DiskSummary(disk.device(), disk.recorder(), disk.counters());
  }

  private static double errorPercent(PacedDisk disk) {
    return 100
        * disk.recorder().deliveryError().meanNs()
        / Math.max(1, disk.recorder().response().meanNs());
  }

  Page toPage() {
    List<DiskSummary> summaries = disks.stream().map(ServeSummary::summarize).toList();
    long requests = disks.stream().mapToLong(disk -> disk.recorder().requests()).sum();
    Page page =
        new Page(
            "serve",
            String.format(
                Locale.ROOT,
                "%s in %s, answered within %.2f%% of the model's time on average",
                Words.count(requests, "request", "requests"),
                Words.time(wallNs),
                disks.stream().mapToDouble(ServeSummary::errorPercent).max().orElse(0)));
    page.text("Served over " + protocol + ", with a skew of " + Words.time(skewNs) + ".");
    disks.stream()
        .filter(PacedDisk::outrunsHost)
        .forEach(disk -> page.warning(tooFast(disk) + "."));
    page.subheading("Where the time went").shares(DiskReport.busyAndIdle(summaries, wallNs));
    DiskReport.addAll(page, summaries, disk -> "Disk " + disk, wallNs);
    return page;
  }

  String toText() {
    StringBuilder text = new StringBuilder("Served for " + Words.time(wallNs) + "\n");
    for (int i = 0; i < disks.size(); i++) {
      PacedDisk disk = disks.get(i);
      text.append(summarize(disk).toText("disk " + i));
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
