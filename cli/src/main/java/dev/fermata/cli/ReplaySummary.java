package dev.fermata.cli;

import static dev.fermata.cli.DiskSummary.seconds;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fermata.input.UserException;
import dev.fermata.lab.report.Page;
import dev.fermata.lab.report.Words;
import dev.fermata.model.Operation;
import dev.fermata.replay.ReplayDisk;
import dev.fermata.replay.ReplayRules;
import dev.fermata.trace.Irregularities;
import dev.fermata.trace.Load;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** A replay's results, for summary.json and for people. */
record ReplaySummary(
    String source,
    Load load,
    ReplayRules rules,
    List<ReplayDisk> disks,
    Irregularities irregularities,
    long virtualNs,
    long wallNs) {

  void writeJson(JsonGenerator json) throws IOException {
    // There is no computer in a replay: its clock is either paused or skipping.
    Totals.withoutGuest(virtualNs, wallNs, /* pausedNs= */ wallNs, /* skippedNs= */ virtualNs)
        .writeJson(json);
    json.writeStringField("fermata_version", Fermata.version());
    json.writeObjectFieldStart("replay");
    json.writeStringField("source", source);
    json.writeStringField("format", load.formatName());
    json.writeStringField("loop", rules.isClosedLoop(load) ? "closed" : "open");
    json.writeObjectField("depth", rules.isClosedLoop(load) ? rules.depth() : null);
    json.writeNumberField("other_lines", load.otherLines());
    json.writeObjectFieldStart("irregular");
    for (Map.Entry<String, Long> count : irregularities.counts().entrySet()) {
      json.writeNumberField(count.getKey(), count.getValue());
    }
    json.writeEndObject();
    json.writeArrayFieldStart("trace_devices");
    for (ReplayDisk disk : disks) {
      json.writeArray(disk.traceDevices().toArray(new String[0]), 0, disk.traceDevices().size());
    }
    json.writeEndArray();
    json.writeEndObject();
    json.writeArrayFieldStart("disks");
    for (ReplayDisk disk : disks) {
      summarize(disk).writeJson(json);
    }
    json.writeEndArray();
  }

  private static DiskSummary summarize(ReplayDisk disk) {
    return new DiskSummary(disk.device(), disk.recorder(), disk.model().counters());
  }

  Page toPage() {
    List<DiskSummary> summaries = disks.stream().map(ReplaySummary::summarize).toList();
    Page page = new Page("replay", headline()).code(source);
    irregularities.describe().forEach(page::warning);
    page.subheading("Where the time went").shares(DiskReport.busyAndIdle(summaries, virtualNs));
    DiskReport.addAll(page, summaries, disk -> "Disk " + disk, virtualNs);
    return page;
  }

  private String headline() {
    long requests = disks.stream().mapToLong(disk -> disk.recorder().requests()).sum();
    long bytes =
        disks.stream()
            .mapToLong(disk ->
                disk.recorder().bytes(Operation.READ) + disk.recorder().bytes(Operation.WRITE))
            .sum();
    double seconds = Math.max(1, virtualNs) / 1e9;
    return String.format(
        Locale.ROOT,
        "%s in %s: %,.1f IOPS, %s/s (%s, %s%s)",
        Words.count(requests, "request", "requests"),
        Words.time(virtualNs),
        requests / seconds,
        Words.size(Math.round(bytes / seconds)),
        load.formatName(),
        rules.isClosedLoop(load) ? "closed loop of depth " + rules.depth() : "open loop",
        load.otherLines() == 0
            ? ""
            : "; " + Words.count(load.otherLines(), "line is", "lines are") + " other events");
  }

  String toText() {
    StringBuilder text = new StringBuilder(headline()).append('\n');
    for (int i = 0; i < disks.size(); i++) {
      Set<String> names = disks.get(i).traceDevices();
      String from =
          names.size() > 1
              ? " (" + names.size() + " devices merged)"
              : disks.size() > 1
                  ? " (device " + UserException.quote(names.iterator().next()) + ")"
                  : "";
      text.append(summarize(disks.get(i)).toText("disk " + i + from));
    }
    return text.toString();
  }
}
