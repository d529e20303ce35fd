package dev.fermata.cli;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fermata.device.Device;
import dev.fermata.lab.report.Words;
import dev.fermata.model.Operation;
import dev.fermata.stats.DiskRecorder;
import dev.fermata.stats.Distribution;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/** One disk's results, for summary.json and for people. */
record DiskSummary(Device device, DiskRecorder recorder, Map<String, Number> counters) {

  void writeJson(JsonGenerator json) throws IOException {
    json.writeStartObject();
    json.writeStringField("device", device.spec());
    json.writeNumberField("requests", recorder.requests());
    json.writeNumberField("reads", recorder.requests(Operation.READ));
    json.writeNumberField("writes", recorder.requests(Operation.WRITE));
    json.writeNumberField("flushes", recorder.requests(Operation.FLUSH));
    json.writeNumberField("discards", recorder.requests(Operation.DISCARD));
    json.writeNumberField("bytes_read", recorder.bytes(Operation.READ));
    json.writeNumberField("bytes_written", recorder.bytes(Operation.WRITE));
    json.writeNumberField("errors", recorder.errors());
    json.writeNumberField("utilization", recorder.utilization());
    json.writeObjectField("rollbacks", counters.getOrDefault(Device.ROLLBACKS, 0));
    json.writeObjectFieldStart("model");
    for (Map.Entry<String, Number> counter : counters.entrySet()) {
      if (!counter.getKey().equals(Device.ROLLBACKS)) {
        json.writeObjectField(counter.getKey(), counter.getValue());
      }
    }
    json.writeEndObject();
    writeDistribution(json, "response_us", recorder.response());
    writeDistribution(json, "delivery_error_us", recorder.deliveryError());
    json.writeStringField("device_file", String.join("\n", device.listing()) + "\n");
    json.writeEndObject();
  }

  private static void writeDistribution(JsonGenerator json, String name, Distribution times)
      throws IOException {
    json.writeObjectFieldStart(name);
    json.writeNumberField("mean", microseconds(Math.round(times.meanNs())));
    json.writeNumberField("p50", microseconds(times.percentileNs(50)));
    json.writeNumberField("p99", microseconds(times.percentileNs(99)));
    json.writeNumberField("p99_99", microseconds(times.percentileNs(99.99)));
    json.writeNumberField("p99_995", microseconds(times.percentileNs(99.995)));
    json.writeNumberField("max", microseconds(times.maxNs()));
    json.writeEndObject();
  }

  private static BigDecimal microseconds(long ns) {
    return BigDecimal.valueOf(ns, 3);
  }

  static BigDecimal seconds(long ns) {
    return BigDecimal.valueOf(ns, 9);
  }

  /** Returns why this run's result may mislead. Each names the device. */
  List<String> warnings() {
    return device.blueprint().remarks().warningsAfter(counters).stream()
        .map(warning -> device.spec() + ": " + warning)
        .toList();
  }

  /** Returns a few indented lines, headed by the disk's name. */
  String toText(String name) {
    String heading = "  %s %s: ".formatted(name, device.spec());
    if (recorder.requests() == 0) {
      return heading + "no requests\n";
    }
    StringJoiner work = new StringJoiner(", ");
    describe(work, Operation.READ, "reads");
    describe(work, Operation.WRITE, "writes");
    describe(work, Operation.FLUSH, "flushes");
    describe(work, Operation.DISCARD, "discards");
    if (recorder.errors() > 0) {
      work.add(Words.count(recorder.errors(), "I/O error", "I/O errors"));
    }
    Distribution response = recorder.response();
    List<String> highlights = device.blueprint().remarks().highlights(counters);
    return heading
        + work
        + "\n      busy %s; response mean %s, median %s, p99 %s, max %s\n"
            .formatted(
                Words.percent(recorder.utilization()),
                Words.time(Math.round(response.meanNs())),
                Words.time(response.percentileNs(50)),
                Words.time(response.percentileNs(99)),
                Words.time(response.maxNs()))
        + (highlights.isEmpty() ? "" : "      " + String.join("; ", highlights) + "\n");
  }

  private void describe(StringJoiner work, Operation operation, String plural) {
    long count = recorder.requests(operation);
    if (count > 0) {
      long bytes = recorder.bytes(operation);
      work.add(
          Words.count(count, operation.label(), plural)
              + (bytes > 0 ? " (" + Words.size(bytes) + ")" : ""));
    }
  }
}
